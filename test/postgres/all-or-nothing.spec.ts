// An order's row and its goods are stored together or not at all, whatever the app's pool does.
import { setTimeout as sleep } from 'node:timers/promises';
import { useDatabases } from '../support/databases.js';
import { startHost } from '../support/host.js';
import { times } from '../support/shop.js';
import { TRY_AGAIN } from '../support/webhook.js';

const db = useDatabases();

const order = (host, id) => host.send({ order_id: id, user_id: id }).catch(() => 'no reply');

async function expectEachToBeGrantedOnce(count) {
  const host = await startHost(db);
  const replies = await times(count, (i) => order(host, 1 + i));
  expect(replies.filter((reply) => !reply.response)).toEqual([]);
  expect(await db.rows('SELECT coins::int FROM wallets')).toEqual(
    Array(count).fill({ coins: 100 }),
  );
}

describe.each(['orders', 'wallets'])('while an order waits for %s', (table) => {
  test.each([
    ['the app closes', (host) => host.close()],
    ['the app destroys its connection', (host) => host.source.destroy()],
  ])('%s, and others wait for the pool', async (_, close) => {
    const host = await startHost(db, { poolSize: 2, connectTimeoutMS: 2000 });
    const lock = await db.session(`BEGIN; LOCK ${table}`);
    const orders = times(2, (i) => order(host, 1 + i));
    await db.postgres.untilWaiting(2);
    host.app.getHttpServer().closeAllConnections(); // Nest would wait for these requests.
    // Each of these would commit whatever its connection had left open.
    const others = times(4, () => host.source.query('COMMIT').catch(() => undefined));
    const pool = host.source.driver.master;
    const closing = close(host);
    while (!pool.ending) await sleep(10);
    await lock.end();
    await Promise.all([closing, orders, others]);
    await host.close();
    await expectEachToBeGrantedOnce(2);
  });

  test("the app's query_timeout ends both the statement and its rollback", async () => {
    await (await startHost(db)).close();
    const host = await startHost(db, { poolSize: 1, extra: { query_timeout: 500 } });
    await db.query('CREATE TABLE notes ()');
    const lock = await db.session(`BEGIN; LOCK ${table}`);
    expect(await order(host, 1)).toEqual(TRY_AGAIN);
    await lock.end();

    // The app's next write is its own, and is not left in the order's transaction.
    await host.source.query('INSERT INTO notes DEFAULT VALUES');
    expect(await db.rows('TABLE notes')).toHaveLength(1);
    await host.source.query('COMMIT');
    expect(await db.rows('TABLE orders')).toEqual([]);
    await host.close();
    await expectEachToBeGrantedOnce(1);
  });
});

test('a refused order keeps its connection in the pool', async () => {
  const host = await startHost(db, { poolSize: 1 });
  const connection = () => host.source.query('SELECT pg_backend_pid()');
  const before = await connection();
  expect((await host.send({ item: 'gone' })).error.error_code).toBe(20);
  expect(await connection()).toEqual(before);
});

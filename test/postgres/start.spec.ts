// What a start of the sample does to its tables, and to whoever else uses them.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { headersOf } from '../support/apps.js';
import { useDatabases } from '../support/databases.js';
import { APP, APP_ENV, launch } from '../support/launches.js';
import { startSample } from '../support/sample.js';
import { notify, times } from '../support/shop.js';
import { SUBSCRIPTION } from '../support/webhook.js';

const TABLES = ['users', 'orders', 'wallets', 'subscriptions'];
/** The locks that pg_dump holds. */
const BACKUP = `BEGIN; LOCK ${TABLES} IN ACCESS SHARE MODE`;
const PASSWORD = 'never-shown';
const OTHERS_MIGRATIONS = 'CREATE TABLE migrations (id serial, timestamp bigint, name varchar)';
const SLOW_MIGRATION = `
  CREATE FUNCTION slow() RETURNS event_trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_sleep_until(now() + ''5s''); END';
  CREATE EVENT TRIGGER slow ON ddl_command_end WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION slow()`;

const db = useDatabases();
const { load, session } = db;

async function start(DATABASE_URL = db.url) {
  const sample = await startSample({ ...APP_ENV, DATABASE_URL });
  db.after(sample.stop);
  return sample;
}

async function untilAskingForTurn(count) {
  const asking = "SELECT FROM pg_stat_activity WHERE query LIKE 'SELECT WHERE pg_try_advisory%'";
  while ((await db.rows(asking)).length < count) await sleep(10);
}

async function expectToSell({ url: at, output }, id) {
  expect(output).toMatch(/^Serving/);
  const order = { user_id: id, order_id: id };
  const subscription = { ...SUBSCRIPTION, user_id: id, item_id: 'vip_month', subscription_id: id };
  await Promise.all([notify(at, order), notify(at, subscription)]);
  const wallet = request(at).get('/wallet');
  const { body } = await wallet.set(headersOf(launch({ vk_user_id: id })));
  expect(body).toMatchObject({ coins: 100, vip: true });
}

test('processes that start together create the tables once', async () => {
  // Both have found no tables, and are let go in the same moment.
  const blocker = await session('SELECT pg_advisory_lock(7340001)');
  const starting = times(2, () => start());
  await untilAskingForTurn(2);
  await blocker.end();
  for (const [i, sample] of (await starting).entries()) await expectToSell(sample, 100 + i);
}, 60_000);

test.each([
  [1, false],
  [2, true],
  [3, true],
])(
  'tables of format %d open whole, in two processes at once',
  async (format, isEnding) => {
    await load(format);
    async function dump() {
      const results = await db.query(TABLES.map((name) => `TABLE ${name} ORDER BY 1, 2;`).join(''));
      return results.map((result) => result.rows);
    }
    const before = await dump();
    const started = await times(2, () => start());
    expect(await dump()).toMatchObject(before);
    for (const sample of started) {
      const read = (path, vk_user_id = 42) =>
        request(sample.url)
          .get(path)
          .set(headersOf(launch({ vk_user_id })));
      await read('/wallet').expect({ coins: 100, vip: true, test: { coins: 0, vip: false } });
      await read('/wallet/subscription').expect({ subscription: { id: '9', isEnding } });
      expect((await read('/profile')).body).toMatchObject({ id: '1', phone: '7001' });
      await read('/profile', 43).expect(403);
      expect(await notify(sample.url)).toEqual({ response: { order_id: 5, app_order_id: 1 } });
    }
    expect(await dump()).toMatchObject(before);
  },
  60_000,
);

describe('on tables that are current', () => {
  test('a second process starts during a backup, and both sell', async () => {
    const first = await start();
    await session(BACKUP);
    const second = await start();
    expect(await db.postgres.waiting()).toEqual([]);
    await expectToSell(first, 100);
    await expectToSell(second, 101);
  });

  test('a start waits for no lock at all', async () => {
    await load(3);
    await session(`BEGIN; LOCK ${TABLES}; SELECT pg_advisory_xact_lock(7340001)`);
    expect((await start()).output).toMatch(/^Serving/);
  });
});

describe('a role that may not change the schema', () => {
  let roles = 0;
  async function startAsClerk(toRead = TABLES) {
    const role = `clerk_${++roles}`;
    await session(`CREATE ROLE ${role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC;
      GRANT INSERT, UPDATE ON ${TABLES} TO ${role}; GRANT SELECT ON ${toRead} TO ${role}`);
    return start(db.url.replace('postgres@', `${role}@`));
  }

  test('runs the shop on format 3', async () => {
    await load(3);
    await expectToSell(await startAsClerk(), 100);
  });

  test('runs it once another role has migrated it, and has let it read the list', async () => {
    await load(2);
    await session(OTHERS_MIGRATIONS);
    await start();
    expect((await startAsClerk()).output).toMatch(/must read vk_migrations\.\n$/);
    await expectToSell(await startAsClerk([...TABLES, 'vk_migrations']), 100);
  });

  test('is told when a migration is due', async () => {
    await load(2);
    const { status, output } = await startAsClerk();
    expect(status).toBe(1);
    expect(output).toMatch(/^.*a role that may change the schema.*\n$/);
  });
});

test("another role's table of migrations does not stop the first start", async () => {
  await session(`${OTHERS_MIGRATIONS}; CREATE ROLE shop LOGIN; GRANT ALL ON SCHEMA public TO shop`);
  await expectToSell(await start(db.url.replace('postgres@', 'shop@')), 100);
});

test('a migration gives up during a backup, says why, and leaves nothing queued', async () => {
  await load(1);
  const backup = await session(BACKUP);
  const starting = times(3, () => start());
  await db.postgres.untilWaiting(1);
  // As an older process would read, behind the migration's request.
  await session("SET statement_timeout = '3s'; TABLE subscriptions");
  for (const { status, output } of await starting) {
    expect(status).toBe(1);
    expect(output).toMatch(/Shop1700000000002.*\n.*such as a backup.*\n$/);
  }
  expect(await db.postgres.waiting()).toEqual([]);

  await backup.end();
  await expectToSell(await start(), 100);
}, 60_000);

test('where repeatable read is the default, a write that has waited succeeds', async () => {
  await load(3);
  const sample = await start(
    `${db.url}?options=-c%20default_transaction_isolation%3Drepeatable%5C%20read`,
  );
  const other = await session("BEGIN; UPDATE users SET phone = '1'; UPDATE wallets SET coins = 1");
  const phone = signPhoneNumber(APP, { vk_user_id: 42 });
  const replies = Promise.all([
    request(sample.url).post('/profile/phone').set(headersOf(launch())).send(phone),
    notify(sample.url, { order_id: 6 }),
  ]);
  await db.postgres.untilWaiting(2);
  await other.query('COMMIT');
  expect(await replies).toMatchObject([{ status: 201 }, { response: { order_id: 6 } }]);
});

/** Starts the sample behind a proxy, which shows each new connection to `onConnection`. */
async function startBehindProxy(onConnection) {
  const { port, pathname } = new URL(db.url);
  const proxy = createServer((client) => {
    const server = connect(Number(port), '127.0.0.1');
    pipeline(client, server, client, () => undefined);
    onConnection(client, server);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  db.after(() => proxy.close());
  await load(3);
  return start(`postgres://postgres:${PASSWORD}@127.0.0.1:${proxy.address().port}${pathname}`);
}

test('it waits for a database that starts late, and says so', async () => {
  let connections = 0;
  const sample = await startBehindProxy((client) => connections++ === 0 && client.destroy());
  const [waiting, output] = sample.output.split('\n');
  expect(waiting).toMatch(/DATABASE_URL cannot be reached.*Retrying/);
  expect(waiting).not.toContain(PASSWORD);
  await expectToSell({ ...sample, output }, 100);
});

test('a connection that PostgreSQL ends as soon as it is open does not end the process', async () => {
  const READY = Buffer.from('Z\0\0\0\x05I');
  const SHUTDOWN = Buffer.from('E\0\0\0\x19SFATAL\0C57P01\0Mdown\0\0');
  let isEnding = false;
  const sample = await startBehindProxy((client, server) => {
    if (!isEnding) return;
    // Both messages come in one packet, so the pool has not handed the connection over yet.
    server.unpipe().on('data', (data) => {
      if (data.includes(READY)) client.end(Buffer.concat([data, SHUTDOWN]));
      else client.write(data);
    });
    server.resume();
  });
  const lock = await session('BEGIN; LOCK users');
  const profile = () => request(sample.url).get('/profile').set(headersOf(launch()));
  const busy = profile().then(({ status }) => status);
  await db.postgres.untilWaiting(1);
  isEnding = true;
  await profile().expect(500);
  isEnding = false;
  await lock.end();
  expect(await busy).toBe(200);
  await expectToSell(sample, 100);
});

test('each call makes a set number of round trips', async () => {
  let trips = 0;
  const { url: at } = await startBehindProxy((client) => client.on('data', () => trips++));
  const read = (path, vk_user_id = 42) =>
    request(at)
      .get(path)
      .set(headersOf(launch({ vk_user_id })))
      .expect(200);
  const send = async (fields) => expect(await notify(at, fields)).toHaveProperty('response');
  const vip = { ...SUBSCRIPTION, item_id: 'vip_month', subscription_id: 10 };
  for (const [name, expected, call] of [
    ['known user', 1, () => read('/profile')],
    ['new user', 6, () => read('/profile', 100)],
    ['wallet', 4, () => read('/wallet')],
    ['running subscription', 2, () => read('/wallet/subscription')],
    ['first order', 8, () => send({ order_id: 6, user_id: 100 })],
    ['later order', 6, () => send({ order_id: 7 })],
    ['repeat', 6, () => send({ order_id: 7 })],
    ['refund', 8, () => send({ order_id: 7, status: 'refunded' })],
    ['subscription', 5, () => send(vip)],
  ]) {
    trips = 0;
    await call();
    expect([name, trips]).toEqual([name, expected]);
  }
});

test('a migration that is only slow runs to its end, and another process waits for it', async () => {
  await load(1);
  await session(SLOW_MIGRATION);
  for (const [i, sample] of (await times(2, () => start())).entries()) {
    await expectToSell(sample, 100 + i);
  }
}, 60_000);

test("the role's statement_timeout does not end a slow migration", async () => {
  await load(1);
  await session(SLOW_MIGRATION);
  const database = new URL(db.url).pathname.slice(1);
  await session(`ALTER ROLE postgres IN DATABASE ${database} SET statement_timeout = '2s'`);
  await expectToSell(await start(), 100);
}, 60_000);

test("it leaves another shop's tables alone, if those are later in search_path", async () => {
  await load(2);
  await db.query('CREATE SCHEMA "Staging"');
  await expectToSell(await start(`${db.url}?options=-c%20search_path%3D%22Staging%22,public`), 100);
  const buyersIn = (schema) => db.rows(`SELECT vk_id::int FROM ${schema}.wallets WHERE vk_id > 99`);
  expect([await buyersIn('public'), await buyersIn('"Staging"')]).toEqual([[], [{ vk_id: 100 }]]);
});

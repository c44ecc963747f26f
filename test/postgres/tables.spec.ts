// The sample's tables beside what users have: earlier shops, and columns and migrations of their own.
import { readFileSync } from 'node:fs';
import { DataSource } from 'typeorm';
import { migrations } from '../../sample/database/migrations.js';
import { boot } from '../support/apps.js';
import { useDatabases } from '../support/databases.js';
import { changesFor } from '../support/host.js';
import { APP, launch } from '../support/launches.js';
import { notify, shopModules, times } from '../support/shop.js';
import { SUBSCRIPTION } from '../support/webhook.js';

const REFUND = { status: 'refunded' };
const VIP = { ...SUBSCRIPTION, item_id: 'vip_month', subscription_id: 9 };

const db = useDatabases();
const { load, rows, tables } = db;
let server;

async function start() {
  const { imports, override } = await shopModules('sample', APP, db.url);
  server = await boot({ imports }, { override });
  db.after(server.close);
}

const send = (overrides = {}) => notify(server.url, overrides);
const get = async (path) => (await server.get(path, launch()).expect(200)).body;
const coins = async () => (await get('/wallet')).coins;

test.each([undefined, 1, 2])(
  'format %s becomes format 3, and no migration is left to generate',
  async (format) => {
    const schema = () =>
      rows(`SELECT concat_ws(' ', table_name, column_name, data_type, is_nullable, column_default,
          identity_generation) FROM information_schema.columns WHERE table_schema = 'public'
        UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
        UNION SELECT name FROM vk_migrations ORDER BY 1`);
    await load(3);
    const expected = await schema();
    await db.renew();
    if (format) await load(format);
    await start();
    expect(await schema()).toEqual(expected);
    expect(await changesFor(server.app.get(DataSource))).toEqual([]);
  },
);

test.each(['DROP TABLE', 'TRUNCATE'])(
  'format 3 opens whole after %s on its list of migrations',
  async (command) => {
    const dump = async () =>
      (await db.query('TABLE users; TABLE orders; TABLE wallets; TABLE subscriptions')).map(
        (result) => result.rows,
      );
    await load(3);
    await db.query(`${command} vk_migrations`);
    const before = await dump();
    await start();
    expect(await dump()).toEqual(before);
    expect(await changesFor(server.app.get(DataSource))).toEqual([]);
    await send({ order_id: 6 });
    expect(await coins()).toBe(200);
  },
);

test('a process of format 2 restarts and sells beside format 3, and the two share orders', async () => {
  await load(2);
  await start();
  // These statements are that process's own. Never edit them.
  const EXISTS = `SELECT 1 FROM pg_attribute
    WHERE attrelid = to_regclass(quote_ident(current_schema()) || '.' || $1)
      AND attname = COALESCE($2, attname) LIMIT 1`;
  const USER = 'INSERT INTO users (vk_id, ok_id) VALUES ($1, $2) ON CONFLICT DO NOTHING';
  const ORDER = `INSERT INTO orders (app_id, is_test, order_id, vk_id, coins, refunded)
    VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING *`;
  const GRANT = `INSERT INTO wallets (vk_id, is_test, coins) VALUES ($1, $2, $3)
    ON CONFLICT (vk_id, is_test) DO UPDATE SET coins = wallets.coins + excluded.coins`;
  const TAKE_BACK = `UPDATE orders SET refunded = true
    WHERE (app_id, is_test, order_id) = ($1, $2, $3) AND NOT refunded RETURNING *`;
  const SUBSCRIBE = `INSERT INTO subscriptions
      (app_id, is_test, subscription_id, vk_id, plan, status, next_bill_time, pending_cancel)
    VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING RETURNING *`;
  const needed = 'users orders wallets subscriptions subscriptions.pending_cancel';
  for (const name of [...needed.split(' '), 'subscriptions_by_user']) {
    const [relation, column = null] = name.split('.');
    expect(await rows(EXISTS, [relation, column])).toHaveLength(1);
  }

  await rows(USER, [44, null]);
  const [{ id }] = await rows(ORDER, [APP.appId, false, 6, 42, 100, false]);
  await rows(GRANT, [42, false, 100]);
  await rows(SUBSCRIBE, [APP.appId, false, '10', 42, 'vip_month', 'chargeable', null, false]);
  expect(await send({ order_id: 6 })).toEqual({ response: { order_id: 6, app_order_id: +id } });
  expect(await coins()).toBe(200);
  expect(await get('/wallet/subscription')).toEqual({
    subscription: { id: '10', isEnding: false },
  });
  await send({ order_id: 6, ...REFUND });
  expect(await coins()).toBe(100);
  expect((await get('/wallet/orders')).orders).toMatchObject([
    { orderId: '6', item: null, price: null, refunded: true, createdAt: expect.any(String) },
    { orderId: '5', createdAt: null },
    { orderId: '5', createdAt: null },
  ]);

  await send({ order_id: 7 });
  expect(await rows(ORDER, [APP.appId, false, 7, 42, 100, false])).toEqual([]);
  expect(await rows(TAKE_BACK, [APP.appId, false, 7])).toMatchObject([{ vk_id: '42', coins: 100 }]);
});

describe("a migration of the user's own", () => {
  const list = (migration) => {
    migrations.push(migration);
    db.after(() => migrations.pop());
  };

  test.each([
    ['in a transaction', undefined, ''],
    ['outside a transaction', false, 'CONCURRENTLY'],
  ])('runs once %s, though three processes start together', async (_, transaction, how) => {
    await load(3);
    list(
      class Own1800000000000 {
        transaction = transaction;
        async up(runner) {
          await runner.query('SELECT pg_sleep(0.5)');
          await runner.query('UPDATE wallets SET coins = coins * 2');
          await runner.query(`CREATE INDEX ${how} ON wallets (coins)`);
        }
      },
    );
    await times(3, start);
    expect(await coins()).toBe(200);
  });

  test('runs outside a transaction on the embedded database too', async () => {
    list(
      class Own1800000000000 {
        transaction = false;
        up = (runner) => runner.query('CREATE INDEX CONCURRENTLY mine ON wallets (coins)');
      },
    );
    const { imports, override } = await shopModules();
    const { app, close } = await boot({ imports }, { override });
    db.after(close);
    expect(await app.get(DataSource).query("SELECT 'mine'::regclass::text AS name")).toEqual([
      { name: 'mine' },
    ]);
  }, 60_000);
});

describe("beside the user's own", () => {
  test.each(['id serial, migration text, batch int', 'version text, timestamp date'])(
    'migrations (%s), it sells',
    async (columns) => {
      await db.query(`CREATE TABLE migrations (${columns}); INSERT INTO migrations DEFAULT VALUES`);
      await start();
      await send();
      expect([await coins(), (await rows('TABLE migrations')).length]).toEqual([100, 1]);
    },
  );

  test('columns of orders, it keeps their data and defaults', async () => {
    await load(2);
    await db.query(`ALTER TABLE orders ADD item text DEFAULT 'mine', ADD price int NOT NULL DEFAULT 3,
        ADD created_at timestamptz NOT NULL DEFAULT '2020-01-01Z';
      ALTER TABLE orders ALTER price DROP DEFAULT`);
    await start();
    await send({ order_id: 6 });
    await send({ order_id: 7, item: 'gone', ...REFUND });
    const createdAt = '2020-01-01T00:00:00.000Z';
    expect((await get('/wallet/orders')).orders).toMatchObject([
      { item: 'mine', price: null, createdAt },
      { item: 'coins_100', price: 7, createdAt },
      { item: 'mine', price: 3, createdAt },
      { item: 'mine', price: 3, createdAt },
    ]);
  });

  test.each([
    ['item', 'int', 'text'],
    ['price', 'int GENERATED ALWAYS AS (coins / 10) STORED', 'integer'],
    ['created_at', 'timestamp', 'timestamptz'],
  ])('orders.%s of type %s, it refuses until that is renamed', async (name, own, type) => {
    await load(2);
    await db.query(`ALTER TABLE orders ADD ${name} ${own}`);
    const before = await rows('TABLE orders');
    await expect(start()).rejects.toThrow(
      `Rename your column orders.${name}, or make it a plain ${type}.`,
    );
    expect(await rows('TABLE orders')).toEqual(before);
    await db.query(`ALTER TABLE orders RENAME ${name} TO mine`);
    await start();
  });
});

describe('a shop with the table vk_order', () => {
  const SCRIPT = readFileSync('sample/carry-over.sql', 'utf8');
  const carryOver = () => db.query(SCRIPT).finally(() => db.query('ROLLBACK'));
  beforeEach(async () => {
    await load('manual');
    await start();
  });

  test('keeps its coins and subscriptions, and none of its orders is granted again', async () => {
    await carryOver();
    await expect(carryOver()).rejects.toThrow('"vk_order" does not exist');
    await start();
    for (const order_id of [5, 6]) expect((await send({ order_id })).response).toBeDefined();
    expect(await get('/wallet')).toEqual({
      coins: 70,
      vip: true,
      test: { coins: 100, vip: false },
    });
    expect(await get('/wallet/subscription')).toEqual({
      subscription: { id: '9', isEnding: true },
    });
    for (const order_id of [5, 5, 6]) await send({ order_id, ...REFUND });
    await send({ ...VIP, status: 'cancelled' });
    expect(await get('/wallet')).toMatchObject({ coins: -30, vip: false });
  });

  test('that sold no subscriptions is carried over too', async () => {
    await db.query('DROP TABLE subscription');
    await carryOver();
    await start();
    expect(await get('/wallet')).toMatchObject({ coins: 70, vip: false });
  });

  test.each([
    ['ALTER TABLE wallet ADD gems int', 'old_wallet.gems'],
    ['ALTER TABLE subscription ADD plan text', 'old_subscription.plan'],
    [
      `INSERT INTO orders VALUES (DEFAULT, ${APP.appId}, false, 5, 42, 100, false)`,
      'duplicate key',
    ],
  ])('is left as it is after: %s', async (change, words) => {
    await db.query(change);
    const before = await tables();
    await expect(carryOver()).rejects.toThrow(words);
    expect([await tables(), await rows('TABLE wallets')]).toEqual([before, []]);
  });
});

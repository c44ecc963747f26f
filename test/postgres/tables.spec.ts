// The sample's tables beside what users have: earlier shops, and tables and migrations of their own.
import { readFileSync } from 'node:fs';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Column, CreateDateColumn, DataSource, getMetadataArgsStorage } from 'typeorm';
import { UpdateDateColumn, VersionColumn } from 'typeorm';
import { migrations } from '../../sample/database/migrations/index.js';
import { open } from '../../sample/database/open.js';
import { transaction } from '../../sample/users/writes.js';
import { Order } from '../../sample/shop/order.entity.js';
import { Subscription } from '../../sample/shop/subscription.entity.js';
import { Wallet } from '../../sample/shop/wallet.entity.js';
import { UserEntity } from '../../sample/users/user.entity.js';
import { boot } from '../support/apps.js';
import { APP, launch } from '../support/launches.js';
import { startPostgres } from '../support/postgres.js';
import { notify, shopModules } from '../support/shop.js';
import { SUBSCRIPTION } from '../support/webhook.js';

const ENTITIES = [UserEntity, Order, Wallet, Subscription];
const REFUND = { status: 'refunded' };
const VIP = { ...SUBSCRIPTION, item_id: 'vip_month', subscription_id: 9 };

let postgres, url, db, server;
let databases = 0;

async function useNewDatabase() {
  await Promise.all([server?.close(), db?.end()]);
  server = undefined;
  await postgres.rows(`CREATE DATABASE shop_${++databases}`);
  url = postgres.url.replace(/postgres$/, `shop_${databases}`);
  db = await postgres.connect(url);
}

beforeAll(async () => void (postgres = await startPostgres()), 120_000);
beforeEach(useNewDatabase);
afterAll(async () => {
  await Promise.all([server?.close(), db?.end()]);
  postgres?.remove();
});

async function start(...modules) {
  await server?.close();
  server = undefined;
  const { imports, override } = await shopModules('sample', APP, url);
  server = await boot({ imports: [...imports, ...modules] }, { override });
}

const load = (format) => db.query(readFileSync(`test/postgres/format-${format}.sql`, 'utf8'));
const rows = async (text, values = []) => (await db.query(text, values)).rows;
const tables = async () =>
  (await rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1")).map(
    ({ tablename }) => tablename,
  );
const send = (overrides = {}) => notify(server.url, overrides);
const get = async (path) => (await server.get(path, launch()).expect(200)).body;
const coins = async () => (await get('/wallet')).coins;
/** The statements that `migration:generate` would write. */
const changesFor = async (source) =>
  (await source.driver.createSchemaBuilder().log()).upQueries.map(({ query }) => query);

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
    await useNewDatabase();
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

test('columns that the user adds to every entity break nothing', async () => {
  await start();
  const { columns } = getMetadataArgsStorage();
  const [columnCount, migrationCount] = [columns.length, migrations.length];
  try {
    for (const { prototype } of ENTITIES) {
      CreateDateColumn()(prototype, 'made');
      UpdateDateColumn()(prototype, 'changed');
      VersionColumn({ default: 1 })(prototype, 'version');
      Column('text', { default: 'private' })(prototype, 'note');
    }
    await expect(start()).rejects.toThrow(/lacks \w+\.made\. List its migration/);

    const source = await new DataSource({ type: 'postgres', url, entities: ENTITIES }).initialize();
    const changes = await changesFor(source).finally(() => source.destroy());
    migrations.push(
      class Own1800000000000 {
        up = (runner) => runner.query(changes.join(';'));
      } as never,
    );
    await start();
    await send();
    await send(VIP);
    expect(await get('/wallet')).toMatchObject({ coins: 100, vip: true });
    const replies = await Promise.all(['/profile', '/wallet/orders'].map(get));
    expect(JSON.stringify(replies)).not.toContain('private');
    await send(REFUND);
    await send({ ...VIP, status: 'cancelled' });
    expect(await get('/wallet')).toMatchObject({ coins: 0, vip: false });
    expect(await rows('SELECT version, changed > made AS changed, note FROM wallets')).toEqual([
      { version: 2, changed: true, note: 'private' },
    ]);
  } finally {
    [columns.length, migrations.length] = [columnCount, migrationCount];
  }
});

describe("beside the user's own", () => {
  test('TypeORM migrations, it runs none again, and they can still be reverted', async () => {
    class Own1750000000000 {
      up = (runner) => runner.query('CREATE TABLE mine ()');
      down = (runner) => runner.query('DROP TABLE mine');
    }
    const own = new DataSource({ type: 'postgres', url, migrations: [Own1750000000000] });
    await (await own.initialize()).runMigrations();
    migrations.push(Own1750000000000 as never);
    try {
      await start();
      expect(await rows('TABLE vk_migrations')).toHaveLength(3);
      await own.undoLastMigration();
      expect(await tables()).not.toContain('mine');
    } finally {
      migrations.pop();
      await own.destroy();
    }
  });

  test.each(['id serial, migration text, batch int', 'version text, timestamp date'])(
    'migrations (%s), it sells',
    async (columns) => {
      await db.query(`CREATE TABLE migrations (${columns}); INSERT INTO migrations DEFAULT VALUES`);
      await start();
      await send();
      expect([await coins(), (await rows('TABLE migrations')).length]).toEqual([100, 1]);
    },
  );

  test.each([
    ['users', 'id serial, email text', 'users has no vk_id'],
    ['orders', 'id serial, total int', 'orders has no app_id'],
    ['wallets', 'vk_id bigint, coins int', 'wallets has no is_test'],
    ['subscriptions', 'id serial', 'subscriptions has no app_id'],
  ])('%s (%s), it refuses and changes nothing', async (table, columns, words) => {
    await db.query(`CREATE TABLE ${table} (${columns})`);
    await expect(start()).rejects.toThrow(words);
    expect(await tables()).toEqual([table]);
  });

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

  test('connection, it refuses unless that has a name', async () => {
    await expect(start(TypeOrmModule.forRoot({ type: 'postgres', url }))).rejects.toThrow(
      'Remove your own TypeOrmModule.forRoot',
    );
    await start(TypeOrmModule.forRoot({ type: 'postgres', url, name: 'own' }));
    expect(await coins()).toBe(0);
  });
});

test('one transaction may take longer than the rest', async () => {
  const extra = { query_timeout: 500 };
  const source = await new DataSource({ type: 'postgres', url, poolSize: 1, extra }).initialize();
  const work = async (manager) => {
    await manager.query('SELECT pg_sleep(0.6)');
    return manager.query('SHOW statement_timeout');
  };
  try {
    expect(await transaction(source, work, 30)).toEqual([{ statement_timeout: '30s' }]);
    await expect(work(source.manager)).rejects.toThrow('Query read timeout');
  } finally {
    await source.destroy();
  }
});

test('an older backup that is restored over the tables is refused', async () => {
  await load(3);
  await db.query('DROP TABLE users, orders, wallets, subscriptions');
  await load(2);
  await expect(start()).rejects.toThrow(/lacks orders\.item.*restored into an empty database/);
});

test.each(['mysql', 'better-sqlite3'])('it does not open %s', async (type) => {
  await expect(open({ type, database: 'shop' } as never)).rejects.toThrow('only on PostgreSQL');
});

describe('a shop with the table vk_order', () => {
  const SCRIPT = readFileSync('sample/carry-over.sql', 'utf8');
  const carryOver = () => db.query(SCRIPT).finally(() => db.query('ROLLBACK'));
  beforeEach(async () => {
    await load('manual');
    await expect(start()).rejects.toThrow('Run sample/carry-over.sql');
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

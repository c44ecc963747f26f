// The users and the shop in an app that has a connection, tables and migrations of its own.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { DataSource } from 'typeorm';
import { transaction } from '../../sample/users/transaction.js';
import { headersOf } from '../support/apps.js';
import { useDatabases } from '../support/databases.js';
import { changesFor, GUEST_MIGRATIONS, startHost } from '../support/host.js';
import { APP, launch } from '../support/launches.js';
import { times } from '../support/shop.js';
import { TRY_AGAIN } from '../support/webhook.js';

const db = useDatabases();

class Notes1750000000000 {
  up = (runner) => runner.query('CREATE TABLE notes (text text UNIQUE)');
  down = (runner) => runner.query('DROP TABLE notes');
}

async function open(options = {}) {
  const source = await new DataSource({ type: 'postgres', url: db.url, ...options }).initialize();
  db.after(() => source.destroy());
  return source;
}

async function expectToSell(host) {
  await host.send();
  expect((await host.read('/wallet')).coins).toBe(100);
}

test.each([
  ['users', ['users']],
  ['shop', ['shop', 'users']],
])('%s imports only from %j', (folder, expected) => {
  const files = readdirSync(join('sample', folder), { recursive: true }).map(String);
  const imported = files
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) =>
      [...readFileSync(join('sample', folder, name), 'utf8').matchAll(/from '(\..*)'/g)].map(
        ([, path]) => join(folder, dirname(name), path).split('/')[0],
      ),
    );
  expect([...new Set(imported)].sort()).toEqual(expected);
});

test("the app's own errors and limits stay as they were", async () => {
  await db.query(`CREATE TABLE notes (text text UNIQUE); INSERT INTO notes VALUES ('one')`);
  const host = await startHost(db, { poolSize: 1 });
  await expectToSell(host);
  await expect(host.source.query('INSERT INTO notes VALUES ($1)', ['one'])).rejects.toMatchObject({
    detail: 'Key (text)=(one) already exists.',
    parameters: ['one'],
  });
  for (const name of ['statement_timeout', 'lock_timeout']) {
    expect(await host.source.query(`SHOW ${name}`)).toEqual([{ [name]: '0' }]);
  }
});

describe("the app's migrations", () => {
  test('do not run again, and can be reverted with no purchase lost', async () => {
    await (await open({ migrations: [Notes1750000000000] })).runMigrations();
    const host = await startHost(db, { migrations: [Notes1750000000000, ...GUEST_MIGRATIONS] });
    await expectToSell(host);
    expect(await host.source.runMigrations()).toEqual([]);
    for (let i = 0; i < 3; i++) await host.source.undoLastMigration();
    expect(await db.tables()).not.toContain('notes');
    expect(await host.source.runMigrations()).toHaveLength(3);
    await expectToSell(host);
  });

  test('do not run again after an earlier copy has recorded them in vk_migrations', async () => {
    await db.load(3);
    await db.query(`CREATE TABLE notes ();
      INSERT INTO vk_migrations ("timestamp", name) VALUES (1750000000000, 'Notes1750000000000')`);
    const migrations = [Notes1750000000000, ...GUEST_MIGRATIONS];
    await expectToSell(await startHost(db, { migrations, migrationsTableName: 'vk_migrations' }));
    expect(await db.rows('TABLE vk_migrations')).toHaveLength(3);
  });

  test.each(['all', 'each', 'none'])('keep their own lock_timeout in mode %s', async (mode) => {
    let seen;
    class Own1750000000000 {
      up = async (runner) => void (seen = await runner.query('SHOW lock_timeout'));
    }
    const host = await startHost(db, {
      migrations: [...GUEST_MIGRATIONS, Own1750000000000],
      migrationsTransactionMode: mode,
      extra: { lock_timeout: 7000 },
    });
    expect(seen).toEqual([{ lock_timeout: '7s' }]);
    await expectToSell(host);
  });

  test.each(['all', 'none'])('fail in mode %s if a backup blocks the shop', async (transaction) => {
    await db.load(1);
    await db.session('BEGIN; LOCK orders IN ACCESS SHARE MODE');
    const source = await open({ migrations: GUEST_MIGRATIONS });
    await expect(source.runMigrations({ transaction })).rejects.toThrow('lock timeout');
    expect((await db.rows('TABLE subscriptions'))[0]).not.toHaveProperty('pending_cancel');
  });

  test("can run the shop's in two processes at once", async () => {
    await (await open()).runMigrations();
    const sources = await times(2, () => open({ migrations: GUEST_MIGRATIONS }));
    await Promise.all(sources.map((source) => source.runMigrations()));
    await expectToSell(await startHost(db));
  });
});

test.each([
  [{ schema: 'Own' }, 'Own.orders'],
  [{ entityPrefix: 'own_' }, 'public.own_orders'],
  [{ synchronize: true, migrationsRun: false }, 'public.orders'],
  [{ isolationLevel: 'SERIALIZABLE' }, 'public.orders'],
])('it sells on a connection with %j', async (options, table) => {
  await db.query('CREATE SCHEMA "Own"');
  const host = await startHost(db, options);
  await times(10, (i) => host.send({ order_id: 1 + i }));
  expect((await host.read('/wallet')).coins).toBe(1000);
  expect(await db.rows(`TABLE "${table.replace('.', '"."')}"`)).toHaveLength(10);
  expect(await changesFor(host.source)).toEqual([]);
});

describe.each([
  ['users', 'id serial, vk_id bigint', 'users has no ok_id'],
  ['orders', 'id serial, total int', 'orders has no app_id'],
  ['wallets', 'vk_id bigint, coins int', 'wallets has no is_test'],
  ['subscriptions', 'id serial', 'subscriptions has no app_id'],
])("beside the app's own %s (%s)", (table, columns, words) => {
  test('the migration refuses, and changes nothing', async () => {
    await db.query(`CREATE TABLE ${table} (${columns})`);
    const source = await open({ migrations: GUEST_MIGRATIONS });
    await expect(source.runMigrations()).rejects.toThrow(new RegExp(`${words}.*TABLE_PREFIX`));
    expect(await db.tables()).toEqual(['migrations', table]);
  });

  test('it refuses before synchronize can drop a column', async () => {
    await db.query(
      `CREATE TABLE ${table} (${columns}, own text); INSERT INTO ${table} (own) VALUES ('kept')`,
    );
    await expect(startHost(db, { synchronize: true })).rejects.toThrow(words);
    expect(await db.rows(`SELECT own FROM ${table}`)).toEqual([{ own: 'kept' }]);
  });
});

test.each(['orders', 'wallets'])("an order is not confirmed in the app's own %s", async (table) => {
  await db.load(3);
  await db.query(`DROP TABLE ${table}; CREATE TABLE ${table} (id serial, vk_id bigint, coins int)`);
  const host = await startHost(db, { migrationsRun: false });
  expect(await host.send({ order_id: 6 })).toEqual(TRY_AGAIN);
});

test.each(['mysql', 'better-sqlite3'])('nothing is written to %s', async (type) => {
  const source = { options: { type } } as never;
  await expect(transaction(source, async () => 'paid')).rejects.toThrow('need PostgreSQL');
});

test('no phone number reaches the log, though the app logs every query', async () => {
  const lines = [];
  const record = (...parts) =>
    lines.push(inspect(parts.slice(0, -1).map((one) => one?.message ?? one)));
  const ignore = () => undefined;
  const logger = {
    ...{ logQuery: record, logQueryError: record, logQuerySlow: record },
    ...{ log: ignore, logSchemaBuild: ignore, logMigration: ignore },
  };
  const host = await startHost(db, { logger });
  const phone_number = '79991234567';
  const reply = signPhoneNumber(APP, { vk_user_id: 42, phone_number });
  const post = () => request(host.url).post('/profile/phone').set(headersOf(launch())).send(reply);
  await post().expect(201);
  expect(await db.rows('SELECT phone FROM users')).toEqual([{ phone: phone_number }]);
  await db.query('ALTER TABLE users ADD CHECK (phone IS NULL) NOT VALID');
  await post().expect(500);
  const log = [...lines, ...host.logged()].join();
  expect(log).toMatch(/UPDATE "users".*23514/s);
  expect(log).not.toContain(phone_number);
});

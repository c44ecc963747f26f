// What a start of the sample does to its tables, and to whoever else uses them.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { headersOf } from '../support/apps.js';
import { APP, APP_ENV, launch } from '../support/launches.js';
import { startPostgres } from '../support/postgres.js';
import { startSample } from '../support/sample.js';
import { notify, times } from '../support/shop.js';
import { SUBSCRIPTION } from '../support/webhook.js';

const TABLES = ['users', 'orders', 'wallets', 'subscriptions'];
/** The locks that pg_dump holds. */
const BACKUP = `BEGIN; LOCK ${TABLES} IN ACCESS SHARE MODE`;
const OTHERS_MIGRATIONS = 'CREATE TABLE migrations (id serial, timestamp bigint, name varchar)';

let postgres, url;
let databases = 0;
const toStop = [];

beforeAll(async () => void (postgres = await startPostgres()), 120_000);
afterAll(() => postgres?.remove());
beforeEach(async () => {
  await postgres.rows(`CREATE DATABASE shop_${++databases}`);
  url = postgres.url.replace(/postgres$/, `shop_${databases}`);
});
afterEach(() => Promise.all(toStop.splice(0).map((stop) => stop())));

async function start(DATABASE_URL = url) {
  const sample = await startSample({ ...APP_ENV, DATABASE_URL });
  toStop.push(sample.stop);
  return sample;
}

/** A connection that has run these statements, and stays open. */
async function session(statements) {
  const client = await postgres.connect(url);
  toStop.push(() => client.end());
  await client.query(statements);
  return client;
}

const tablesOf = (format) => session(readFileSync(`test/postgres/format-${format}.sql`, 'utf8'));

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
  await postgres.untilWaiting(2);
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
    const db = await tablesOf(format);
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
    expect(await postgres.waiting()).toEqual([]);
    await expectToSell(first, 100);
    await expectToSell(second, 101);
  });

  test('a start waits for no lock at all', async () => {
    await tablesOf(3);
    await session(`BEGIN; LOCK ${TABLES}; SELECT pg_advisory_xact_lock(7340001)`);
    expect((await start()).output).toMatch(/^Serving/);
  });
});

describe('a role that may not change the schema', () => {
  async function startAsClerk() {
    const role = `clerk_${databases}`;
    await session(`CREATE ROLE ${role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC;
      GRANT SELECT, INSERT, UPDATE ON ${TABLES} TO ${role}`);
    return start(url.replace('postgres@', `${role}@`));
  }

  test('runs the shop once another role has migrated it', async () => {
    await tablesOf(2);
    await session(OTHERS_MIGRATIONS);
    await start();
    await expectToSell(await startAsClerk(), 100);
  });

  test('is told when it may not read the list of migrations', async () => {
    await tablesOf(3);
    await session('REVOKE SELECT ON vk_migrations FROM PUBLIC');
    expect((await startAsClerk()).output).toMatch(/^.*may not read vk_migrations.*SELECT\.\n$/);
  });

  test('is told when a migration is due', async () => {
    await tablesOf(2);
    const { status, output } = await startAsClerk();
    expect(status).toBe(1);
    expect(output).toMatch(/^.*Shop1700000000002.*a role that may change the schema.*\n$/);
  });
});

test("another role's table of migrations does not stop the first start", async () => {
  await session(`${OTHERS_MIGRATIONS}; CREATE ROLE shop LOGIN; GRANT ALL ON SCHEMA public TO shop`);
  await expectToSell(await start(url.replace('postgres@', 'shop@')), 100);
});

test('a migration gives up during a backup, says why, and leaves nothing queued', async () => {
  await tablesOf(1);
  const backup = await session(BACKUP);
  const starting = times(3, () => start());
  await postgres.untilWaiting(3);
  // As an older process would read, behind the migration's request.
  await session("SET statement_timeout = '3s'; TABLE subscriptions");
  for (const { status, output } of await starting) {
    expect(status).toBe(1);
    expect(output).toMatch(/^.*Shop1700000000002.*such as a backup.*\n$/);
  }
  expect(await postgres.waiting()).toEqual([]);

  await backup.end();
  await expectToSell(await start(), 100);
}, 60_000);

test('where repeatable read is the default, a write that has waited succeeds', async () => {
  await tablesOf(3);
  const sample = await start(
    `${url}?options=-c%20default_transaction_isolation%3Drepeatable%5C%20read`,
  );
  const other = await session("BEGIN; UPDATE users SET phone = '1'; UPDATE wallets SET coins = 1");
  const phone = signPhoneNumber(APP, { vk_user_id: 42 });
  const replies = Promise.all([
    request(sample.url).post('/profile/phone').set(headersOf(launch())).send(phone),
    notify(sample.url, { order_id: 6 }),
  ]);
  await postgres.untilWaiting(2);
  await other.query('COMMIT');
  expect(await replies).toMatchObject([{ status: 201 }, { response: { order_id: 6 } }]);
});

/** Starts the sample behind a proxy that shows `onData` each message to the database. */
async function startBehindProxy(onData) {
  const port = Number(new URL(url).port);
  const proxy = createServer((client) => {
    const server = connect(port, '127.0.0.1');
    pipeline(
      client.on('data', () => onData(server)),
      server,
      client,
      () => undefined,
    );
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  toStop.push(() => proxy.close());
  await tablesOf(3);
  return start(url.replace(`:${port}`, `:${proxy.address().port}`));
}

test('a connection that has gone silent is not used again', async () => {
  let isToSilence = false;
  const sample = await startBehindProxy((server) => {
    if (isToSilence) server.unpipe();
    isToSilence = false;
  });
  isToSilence = true;
  await request(sample.url).get('/profile').set(headersOf(launch())).expect(500);
  await expectToSell(sample, 100);
});

test('each call makes a set number of round trips', async () => {
  let trips = 0;
  const { url: at } = await startBehindProxy(() => trips++);
  const read = (path, vk_user_id = 42) =>
    request(at)
      .get(path)
      .set(headersOf(launch({ vk_user_id })))
      .expect(200);
  const send = async (fields) => expect(await notify(at, fields)).toHaveProperty('response');
  const vip = { ...SUBSCRIPTION, item_id: 'vip_month', subscription_id: 10 };
  for (const [name, expected, call] of [
    ['known user', 1, () => read('/profile')],
    ['new user', 5, () => read('/profile', 100)],
    ['wallet', 5, () => read('/wallet')],
    ['first order', 5, () => send({ order_id: 6, user_id: 100 })],
    ['later order', 5, () => send({ order_id: 7 })],
    ['repeat', 5, () => send({ order_id: 7 })],
    ['refund', 6, () => send({ order_id: 7, status: 'refunded' })],
    ['subscription', 4, () => send(vip)],
  ]) {
    trips = 0;
    await call();
    expect([name, trips]).toEqual([name, expected]);
  }
});

test('a migration that is only slow runs to its end, and another process waits for it', async () => {
  await tablesOf(1);
  await session(`
    CREATE FUNCTION slow() RETURNS event_trigger LANGUAGE plpgsql
      AS 'BEGIN PERFORM pg_sleep_until(now() + ''5s''); END';
    CREATE EVENT TRIGGER slow ON ddl_command_end WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION slow()`);
  for (const [i, sample] of (await times(2, () => start())).entries()) {
    await expectToSell(sample, 100 + i);
  }
}, 60_000);

describe("with another shop's tables later in search_path", () => {
  const startOn = (path) => start(`${url}?options=-c%20search_path%3D${path}`);
  let db;
  beforeEach(async () => {
    db = await tablesOf(2);
    await db.query('CREATE SCHEMA "Staging"');
  });

  test('it makes its own, and says at each start which it passes over', async () => {
    for (const id of [100, 101]) {
      const { output, ...sample } = await startOn('%22Staging%22,public');
      const warnings = output.match(/^The table .*put public first in search_path/gm);
      expect(warnings.map((line) => /public\.(\w+)/.exec(line)[1]).sort()).toEqual(
        TABLES.toSorted(),
      );
      await expectToSell({ ...sample, output: output.replace(/^The table .*\n/gm, '') }, id);
    }
    const buyersIn = async (schema) =>
      (await db.query(`SELECT vk_id::int FROM ${schema}.wallets WHERE vk_id >= 100 ORDER BY 1`))
        .rows;
    expect(await buyersIn('public')).toEqual([]);
    expect(await buyersIn('"Staging"')).toEqual([{ vk_id: 100 }, { vk_id: 101 }]);
  });

  test('it finds the earlier data once the path is as the warning says', async () => {
    await startOn('%22Staging%22,public');
    const sample = await startOn('public,%22Staging%22');
    const { body } = await request(sample.url).get('/wallet').set(headersOf(launch()));
    expect(body).toMatchObject({ coins: 100, vip: true });
  });
});

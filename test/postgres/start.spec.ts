// What a start of the sample does to its tables, and to whoever else uses them.
import { readFileSync } from 'node:fs';
import request from 'supertest';
import { headersOf } from '../support/apps.js';
import { APP_ENV, launch } from '../support/launches.js';
import { startPostgres } from '../support/postgres.js';
import { startSample } from '../support/sample.js';
import { notify, times } from '../support/shop.js';

let postgres;
beforeAll(async () => void (postgres = await startPostgres()), 120_000);
afterAll(() => postgres?.remove());

test('processes that start together create the tables once', async () => {
  await postgres.rows('CREATE DATABASE empty');
  const DATABASE_URL = postgres.url.replace(/postgres$/, 'empty');
  // Both wait for these tables, and are let go in the same moment.
  const blocker = await postgres.connect(DATABASE_URL);
  await blocker.query('BEGIN; CREATE TABLE users (); CREATE TABLE orders ()');
  const starting = times(2, () => startSample({ ...APP_ENV, DATABASE_URL }));
  await postgres.untilWaiting(2);
  await blocker.end();
  const started = await starting;
  await Promise.all(started.map((sample) => sample.stop()));
  for (const { output } of started) expect(output).toMatch(/^Serving/);
}, 60_000);

test('tables of format 1 open whole, in two processes at once', async () => {
  await postgres.rows('CREATE DATABASE format_1');
  const DATABASE_URL = postgres.url.replace(/postgres$/, 'format_1');
  const db = await postgres.connect(DATABASE_URL);
  await db.query(readFileSync('test/postgres/format-1.sql', 'utf8'));
  async function dump() {
    const tables = ['users', 'orders', 'wallets', 'subscriptions'];
    const results = await db.query(tables.map((name) => `TABLE ${name} ORDER BY 1, 2;`).join(''));
    return results.map((result) => result.rows);
  }
  const before = await dump();
  const started = await times(2, () => startSample({ ...APP_ENV, DATABASE_URL }));
  try {
    expect(await dump()).toMatchObject(before);
    for (const { url } of started) {
      const read = (path, vk_user_id = 42) =>
        request(url)
          .get(path)
          .set(headersOf(launch({ vk_user_id })));
      await read('/wallet').expect({ coins: 100, vip: true, test: { coins: 0, vip: false } });
      await read('/wallet/subscription').expect({ subscription: { id: '9', isEnding: false } });
      expect((await read('/profile')).body).toMatchObject({ id: '1', phone: '7001' });
      await read('/profile', 43).expect(403);
      expect(await notify(url)).toEqual({ response: { order_id: 5, app_order_id: 1 } });
    }
    expect(await dump()).toMatchObject(before);
  } finally {
    await Promise.all([db.end(), ...started.map((sample) => sample.stop())]);
  }
}, 60_000);

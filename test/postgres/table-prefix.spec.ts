// A copy of the sample with TABLE_PREFIX set, in an app whose own tables have the sample's names.
import { cpSync, readFileSync } from 'node:fs';
import { DataSource } from 'typeorm';
import { boot } from '../support/apps.js';
import { useDatabases } from '../support/databases.js';
import { setTablePrefix } from '../support/examples.js';
import { changesFor } from '../support/host.js';
import { APP, launch } from '../support/launches.js';
import { notify, shopModules } from '../support/shop.js';

const FOLDER = 'build/table-prefix';
const OWN_TABLES = `
  CREATE TABLE users (id serial PRIMARY KEY, vk_id bigint UNIQUE, ok_id bigint UNIQUE);
  CREATE TABLE orders (id serial PRIMARY KEY, user_id int);
  CREATE TABLE wallets (id serial PRIMARY KEY);
  CREATE TABLE subscriptions (id serial PRIMARY KEY, user_id int);
  CREATE INDEX orders_by_user ON orders (user_id);
  CREATE INDEX subscriptions_by_user ON subscriptions (user_id)`;

const db = useDatabases();

beforeAll(() => {
  cpSync('sample', FOLDER, { recursive: true });
  setTablePrefix(FOLDER);
});

async function start() {
  const { imports, override } = await shopModules(FOLDER, APP, db.url);
  const server = await boot({ imports }, { override });
  db.after(server.close);
  expect(await changesFor(server.app.get(DataSource))).toEqual([]);
  const read = async (path) => (await server.get(path, launch()).expect(200)).body;
  return { read, send: (fields = {}) => notify(server.url, fields) };
}

test('every table, constraint and index has the prefix', async () => {
  const app = await start();
  const names = await db.rows(`SELECT relname FROM pg_class
    WHERE relnamespace = 'public'::regnamespace AND relname !~ '^(vk_migrations|PK_)'`);
  expect(names).toContainEqual({ relname: 'vk_orders_by_user' });
  expect(names.filter(({ relname }) => !relname.startsWith('vk_'))).toEqual([]);

  await db.query(OWN_TABLES); // The app's own migrations come after the sample's.
  await app.send();
  expect((await app.read('/wallet')).coins).toBe(100);
});

test("it sells beside the app's tables, and writes nothing to them", async () => {
  await db.query(OWN_TABLES);
  const app = await start();
  await app.send();
  expect((await app.read('/wallet')).coins).toBe(100);
  for (const name of ['users', 'orders', 'wallets']) {
    expect(await db.rows(`TABLE ${name}`)).toEqual([]);
  }
});

test("format 3 opens whole after the manual's renames", async () => {
  await db.load(3);
  await db.query(/^```sql\n(.*?)^```/ms.exec(readFileSync('docs/recipes.md', 'utf8'))[1]);
  await db.query(OWN_TABLES);
  const app = await start();
  expect(await app.send()).toEqual({ response: { order_id: 5, app_order_id: 1 } });
  await app.send({ order_id: 6 });
  expect(await app.read('/wallet')).toMatchObject({ coins: 200, vip: true });
  expect(await app.read('/profile')).toMatchObject({ id: '1', phone: '7001' });
});

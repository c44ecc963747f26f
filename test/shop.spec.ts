import { VkAuthModule } from 'nestjs-vk-auth';
import { signPayment } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { boot, GLOBAL_GUARD } from './support/apps.js';
import { database } from './support/database.js';
import { APP } from './support/launches.js';
import { examplesOf } from './support/recipes.js';

const { SCHEMA, ShopController } = await examplesOf('docs/payments.md')('shop');

let server, db, rows;
beforeAll(async () => {
  let module;
  ({ db, module, rows } = await database());
  await db.exec(SCHEMA);
  const imports = [module, VkAuthModule.forRoot(APP)];
  server = await boot({ imports, controllers: [ShopController], providers: [GLOBAL_GUARD] });
}, 60_000);
beforeEach(() => db.exec('TRUNCATE orders, wallets RESTART IDENTITY'));
afterAll(() => Promise.all([server.close(), db.close()]));

async function notify(overrides) {
  const order = { notification_type: 'order_status_change', item: 'coins_100', order_id: 5 };
  const { body } = signPayment(APP, { ...order, user_id: 42, ...overrides });
  return (await request(server.url).post('/vk/payments').send(body).expect(200)).body;
}
const twenty = (overrides) => Promise.all(Array.from({ length: 20 }, () => notify(overrides)));
const wallets = async () =>
  (await rows('SELECT * FROM wallets ORDER BY is_test, user_id')).map(Object.values);

const REPLY = { response: { order_id: 5, app_order_id: 1 } };
const REFUND = { status: 'refunded' };

test('it describes an item that it has, and sells no other', async () => {
  expect(await notify({ notification_type: 'get_item' })).toEqual({
    response: { title: '100 coins', price: 7 },
  });
  for (const notification_type of ['get_item', 'order_status_change']) {
    expect((await notify({ notification_type, item: 'constructor' })).error.error_code).toBe(20);
  }
  expect(await rows('SELECT * FROM orders')).toEqual([]);
});

test('twenty copies at once grant once, and twenty refunds take it back once', async () => {
  expect(await twenty()).toEqual(Array(20).fill(REPLY));
  expect(await wallets()).toEqual([[42, false, 100]]);
  expect(await twenty(REFUND)).toEqual(Array(20).fill(REPLY));
  expect(await notify()).toEqual(REPLY);
  expect(await wallets()).toEqual([[42, false, 0]]);
});

test('a refund that overtakes its order leaves nothing granted or owed', async () => {
  expect([await notify(REFUND), await notify()]).toEqual([REPLY, REPLY]);
  expect(await wallets()).toEqual([]);
});

test('a gift goes to its receiver, and a test order with the same id stays apart', async () => {
  await notify({ receiver_id: 7 });
  await notify({ notification_type: 'order_status_change_test' });
  await notify({ notification_type: 'order_status_change_test', ...REFUND });
  expect(await wallets()).toEqual([
    [7, false, 100],
    [42, true, 0],
  ]);
});

test('a database fault grants nothing and asks for a repeat, which succeeds', async () => {
  await db.exec('ALTER TABLE wallets ADD CONSTRAINT fault CHECK (false)');
  expect((await notify()).error).toMatchObject({ error_code: 1, critical: false });
  expect([await rows('SELECT * FROM orders'), await wallets()]).toEqual([[], []]);
  await db.exec('ALTER TABLE wallets DROP CONSTRAINT fault');
  expect((await notify()).response.order_id).toBe(5);
  expect(await wallets()).toEqual([[42, false, 100]]);
});

test('a forged order grants nothing', async () => {
  expect((await notify({ sig: '0'.repeat(32) })).error.error_code).toBe(10);
  expect(await wallets()).toEqual([]);
});

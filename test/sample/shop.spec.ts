import { DataSource } from 'typeorm';
import { ITEMS, PLANS } from '../../sample/shop/catalogue.js';
import { transaction } from '../../sample/users/transaction.js';
import { boot } from '../support/apps.js';
import { runCli } from '../support/cli.js';
import { forged, launch } from '../support/launches.js';
import { notify, shopModules, times } from '../support/shop.js';

let server, db;
beforeAll(async () => {
  const { imports, override } = await shopModules();
  server = await boot({ imports }, { override });
  db = server.app.get(DataSource);
}, 60_000);
beforeEach(() => db.query('TRUNCATE users, orders, wallets, subscriptions RESTART IDENTITY'));
afterAll(() => server.close());

const send = (overrides) => notify(server.url, overrides);
const count = async (table) => Number((await db.query(`SELECT count(*) FROM ${table}`))[0].count);
const wallet = async (vk_user_id = 42) =>
  (await server.get('/wallet', launch({ vk_user_id })).expect(200)).body;

const EMPTY = { coins: 0, vip: false };
const REPLY = { response: { order_id: 5, app_order_id: 1 } };
const REFUND = { status: 'refunded' };

test('a read that fails does not stop the next', async () => {
  for (let i = 0; i < 3; i++) {
    await expect(db.query('SELECT 1 / $1', [0])).rejects.toThrow('division by zero');
    expect(await db.query('SELECT 1 / $1 AS one', [1])).toEqual([{ one: 1 }]);
  }
});

test('a wallet is empty at first, and closed to others', async () => {
  expect(await wallet()).toEqual({ ...EMPTY, test: EMPTY });
  await server.get('/wallet').expect(401);
  await server.get('/wallet', forged()).expect(401);
});

test.each(['get_item', 'get_item_test', 'get_subscription'])(
  'it refuses a %s from Odnoklassniki',
  async (notification_type) => {
    const item = notification_type === 'get_subscription' ? 'vip_month' : 'coins_100';
    expect((await send({ notification_type, item })).response.item_id).toBe(item);
    expect((await send({ notification_type, item, site: 'OK' })).error).toMatchObject({
      error_code: 20,
      critical: true,
    });
  },
);

test.each([
  [['item=coins_100'], { ...EMPTY, test: { coins: 100, vip: false } }],
  [['item=coins_100', '--live'], { coins: 100, vip: false, test: EMPTY }],
  [['item=coins_100', '--live', '--refund'], { ...EMPTY, test: EMPTY }],
  [['item=no_ads', '--live', '--refund'], { ...EMPTY, test: EMPTY }],
  [['item=vip_month', '--subscription'], { ...EMPTY, test: { coins: 0, vip: true } }],
  [['item=vip_month', '--subscription', '--live'], { coins: 0, vip: true, test: EMPTY }],
])('it passes pay %j', async (args, expected) => {
  const run = await runCli(['pay', `${server.url}/vk/payments`, 'user_id=42', ...args]);
  expect(run).toMatchObject({ status: 0, stderr: '' });
  expect(await wallet()).toEqual(expected);
});

test.each([
  ['get_item', ITEMS, { coins: 1 }],
  ['get_subscription', PLANS, { period: 7 }],
])('%s gives the photo_url of the catalogue', async (notification_type, list, rest) => {
  const photo_url = 'https://app.example/hat.png';
  list.set('hat', { title: 'A hat', price: 1, photo_url, ...rest });
  const reply = await send({ notification_type, item: 'hat' }).finally(() => list.delete('hat'));
  expect(reply.response.photo_url).toBe(photo_url);
});

describe('coins', () => {
  test('it describes an item that it has, and sells no other', async () => {
    expect(await send({ notification_type: 'get_item' })).toEqual({
      response: { title: '100 coins', price: 7, item_id: 'coins_100' },
    });
    for (const notification_type of ['get_item', 'order_status_change']) {
      for (const item of ['constructor', 'vip_month']) {
        expect((await send({ notification_type, item })).error.error_code).toBe(20);
      }
    }
    expect(await count('orders')).toBe(0);
  });

  test('twenty copies at once grant once, and twenty refunds take it back once', async () => {
    expect(await times(20, () => send())).toEqual(Array(20).fill(REPLY));
    expect((await wallet()).coins).toBe(100);
    expect(await times(20, () => send(REFUND))).toEqual(Array(20).fill(REPLY));
    expect(await send()).toEqual(REPLY);
    expect((await wallet()).coins).toBe(0);
  });

  test('a refund that overtakes its order leaves nothing granted or owed', async () => {
    expect([await send(REFUND), await send()]).toEqual([REPLY, REPLY]);
    expect(await count('wallets')).toBe(0);
  });

  test('a gift goes to its receiver, and a test order with the same id stays apart', async () => {
    const notification_type = 'order_status_change_test';
    await send({ receiver_id: 2 ** 40 });
    await send({ notification_type });
    expect(await wallet()).toMatchObject({ coins: 0, test: { coins: 100 } });
    await send({ notification_type, ...REFUND });
    expect(await wallet()).toMatchObject({ coins: 0, test: { coins: 0 } });
    expect(await wallet(2 ** 40)).toMatchObject({ coins: 100, test: { coins: 0 } });
  });

  test('a database fault grants nothing and asks for a repeat, which succeeds', async () => {
    await db.query('ALTER TABLE wallets ADD CONSTRAINT fault CHECK (false)');
    const reply = await send();
    await db.query('ALTER TABLE wallets DROP CONSTRAINT fault');
    expect(reply.error).toMatchObject({ error_code: 1, critical: false });
    expect([await count('orders'), await count('wallets')]).toEqual([0, 0]);
    expect((await send()).response.order_id).toBe(5);
    expect((await wallet()).coins).toBe(100);
  });

  test('a transaction that hides a failed statement does not pass for committed', async () => {
    const work = (manager) => manager.query('SELECT 1 / 0').catch(() => 'paid');
    await expect(transaction(db, work)).rejects.toThrow('aborted');
  });

  test('an order is not confirmed if its wallet stays as it was', async () => {
    await db.query(`CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
      CREATE TRIGGER fault BEFORE INSERT ON wallets FOR EACH ROW EXECUTE FUNCTION skip()`);
    const reply = await send();
    await db.query('DROP FUNCTION skip CASCADE');
    expect([reply.error?.critical, await count('orders')]).toEqual([false, 0]);
  });

  test('an item that has left the catalogue is repeated and refunded, but not sold', async () => {
    await send();
    const gone = { item: 'gone' };
    expect([await send(gone), (await wallet()).coins]).toEqual([REPLY, 100]);
    expect([await send({ ...gone, ...REFUND }), (await wallet()).coins]).toEqual([REPLY, 0]);
    expect((await send({ ...gone, order_id: 6 })).error.error_code).toBe(20);
  });

  test('a refund of coins that are spent takes the balance below zero', async () => {
    await send();
    await db.query('UPDATE wallets SET coins = 30');
    await send(REFUND);
    expect((await wallet()).coins).toBe(-70);
  });

  test('a forged order grants nothing', async () => {
    expect((await send({ sig: '0'.repeat(32) })).error.error_code).toBe(10);
    expect(await count('wallets')).toBe(0);
  });
});

describe('the list of orders', () => {
  const orders = async (fields = {}) =>
    (await server.get('/wallet/orders', launch(fields)).expect(200)).body.orders;

  test("has the caller's own, with the item, the price that was paid and the time", async () => {
    await send({ order_id: 123_456_789_012, item_price: 6 });
    await send({ notification_type: 'order_status_change_test' });
    await send({ notification_type: 'order_status_change_test', ...REFUND });
    await send({ user_id: 7, order_id: 6 });
    const common = { item: 'coins_100', createdAt: expect.stringMatching(/^\d{4}-.*Z$/) };
    expect(await orders()).toEqual([
      { ...common, orderId: '5', isTest: true, price: 7, refunded: true },
      { ...common, orderId: '123456789012', isTest: false, price: 6, refunded: false },
    ]);
    expect(await orders({ vk_client: 'ok', vk_ok_user_id: 42 })).toEqual([]);
    await server.get('/wallet/orders').expect(401);
  });

  test('has no price where that is too large to keep, and the order is granted', async () => {
    expect(await send({ item_price: 2 ** 31 })).toEqual(REPLY);
    await send({ order_id: 6, item_price: 2 ** 31 - 1 });
    expect(await orders()).toMatchObject([{ price: 2 ** 31 - 1 }, { price: null }]);
    expect((await wallet()).coins).toBe(200);
  });

  test('has the last twenty, newest first', async () => {
    const ids = Array.from({ length: 21 }, (_, i) => 30 - i);
    for (const order_id of ids) await send({ order_id });
    expect((await orders()).map(({ orderId }) => Number(orderId))).toEqual(ids.slice(1).reverse());
  });
});

describe('the subscription', () => {
  const change = (overrides) =>
    send({
      notification_type: 'subscription_status_change',
      subscription_id: 9,
      item_id: 'vip_month',
      item: undefined,
      order_id: undefined,
      ...overrides,
    });
  const ACCEPTED = { response: { subscription_id: 9, app_order_id: 1 } };
  const [MAY, JUNE] = [new Date('2030-05-01'), new Date('2030-06-01')];
  const paid = { status: 'chargeable', next_bill_time: MAY };
  const active = { status: 'active', next_bill_time: MAY };
  const ending = { ...active, pending_cancel: 1 };
  const ended = { status: 'cancelled', cancel_reason: 'user_decision' };
  const paidAgain = { status: 'chargeable', next_bill_time: JUNE };

  test.each([
    ['is paid', [paid], true],
    ['is active', [paid, active], true],
    ['runs to the end of its period', [paid, ending], true],
    ['is cancelled', [paid, ending, ended], false],
    ['is resumed', [paid, ended, active], true],
    ['is paid again', [paid, ended, paidAgain], true],
    ['is past its billing date', [{ ...paid, next_bill_time: new Date(1e12) }], true],
    ['is cancelled before its first payment is repeated', [paid, ended, paid], false],
    ['is cancelled before its notice is repeated', [paid, ending, ended, ending], false],
    ['is paid again before an old end', [paid, paidAgain, { ...ended, next_bill_time: MAY }], true],
  ])('one that %s', async (_, changes, vip) => {
    for (const one of changes) {
      expect(await times(3, () => change(one))).toEqual(Array(3).fill(ACCEPTED));
    }
    expect(await wallet()).toEqual({ coins: 0, vip, test: EMPTY });
    expect((await wallet(7)).vip).toBe(false);
  });

  test.each([
    ['is paid', [paid], { id: '9', isEnding: false }],
    ['is cancelled', [paid, ending], { id: '9', isEnding: true }],
    [
      'is cancelled before its payment is repeated',
      [paid, ending, paid],
      { id: '9', isEnding: true },
    ],
    ['is resumed', [paid, ending, active], { id: '9', isEnding: false }],
    ['has ended', [paid, ending, ended], null],
  ])('the front end learns that it %s', async (_, changes, subscription) => {
    for (const one of changes) await change(one);
    await server.get('/wallet/subscription', launch()).expect(200, { subscription });
    await server
      .get('/wallet/subscription', launch({ vk_user_id: 7 }))
      .expect({ subscription: null });
  });

  test('the end of one leaves another, and a test one with its id, alone', async () => {
    await change(paid);
    await change({ ...ended, subscription_id: 8 });
    await change({ ...ended, notification_type: 'subscription_status_change_test' });
    expect(await wallet()).toEqual({ coins: 0, vip: true, test: EMPTY });
  });

  test('a second plan gives VIP too, and each subscription has an id to cancel it with', async () => {
    PLANS.set('vip_week', { title: 'VIP for a week', price: 7, period: 7 });
    await change({ ...paid, item_id: 'vip_week' }).finally(() => PLANS.delete('vip_week'));
    expect((await wallet()).vip).toBe(true);
    await server
      .get('/wallet/subscription', launch())
      .expect({ subscription: { id: '9', isEnding: false } });

    await change({ ...paid, notification_type: 'subscription_status_change_test' });
    await change({ ...ending, subscription_id: 10 });
    await change({ ...ended, subscription_id: 11 });
    expect((await server.get('/wallet/subscriptions', launch())).body.subscriptions).toEqual([
      { id: '9', plan: 'vip_week', isTest: false, isEnding: false },
      { id: '10', plan: 'vip_month', isTest: false, isEnding: true },
      { id: '9', plan: 'vip_month', isTest: true, isEnding: false },
    ]);
  });

  test('no other plan is sold', async () => {
    expect((await change({ ...paid, item_id: 'coins_100' })).error.error_code).toBe(20);
    expect(await count('subscriptions')).toBe(0);
  });
});

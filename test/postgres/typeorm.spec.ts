// The manual's shop, on TypeORM.
import { runCli } from '../support/cli.js';
import { bootFirstExamples } from '../support/first-examples.js';
import { launch } from '../support/launches.js';
import { startPostgres } from '../support/postgres.js';
import { notify, times } from '../support/shop.js';
import { SUBSCRIPTION, TRY_AGAIN } from '../support/webhook.js';

let postgres, server;
beforeAll(async () => {
  postgres = await startPostgres();
  server = await bootFirstExamples('typeorm', { database: postgres.url });
}, 120_000);
beforeEach(() => postgres.rows('TRUNCATE vk_order, wallet, subscription'));
afterAll(async () => {
  await server?.close();
  postgres?.remove();
});

const send = (overrides = {}) => notify(server.url, overrides);
const get = async (path) => (await server.get(path, launch()).expect(200)).body;
const coins = async () => (await get('/wallet')).coins;
const REPLY = { response: { order_id: 5 } };
const REFUND = { status: 'refunded' };

test.each([
  [[], { coins: 0, testCoins: 100 }],
  [['--live'], { coins: 100, testCoins: 0 }],
  [['--live', '--refund'], { coins: 0, testCoins: 0 }],
])('after pay %j, the wallet is %j', async (flags, wallet) => {
  const args = ['pay', `${server.url}/vk/payments`, 'item=coins_100', 'user_id=42', ...flags];
  expect([(await runCli(args)).status, await get('/wallet')]).toEqual([0, wallet]);
});

test('fifty copies grant once and get one reply, and so do their refunds', async () => {
  expect([await times(50, () => send()), await coins()]).toEqual([Array(50).fill(REPLY), 100]);
  expect([await times(50, () => send(REFUND)), await coins()]).toEqual([Array(50).fill(REPLY), 0]);
});

test('fifty orders of one user all count', async () => {
  await times(50, (i) => send({ order_id: 123_456_789_012 + i }));
  expect(await coins()).toBe(5000);
});

test('a refund that overtakes its order, or races it, leaves nothing', async () => {
  expect([await send(REFUND), await send(), await coins()]).toEqual([REPLY, REPLY, 0]);
  const replies = await times(60, (i) => send({ order_id: 10 + (i >> 2), ...(i % 2 && REFUND) }));
  expect([replies.filter(({ error }) => error), await coins()]).toEqual([[], 0]);
});

test('a test order with the id of a live one is another order', async () => {
  await send({ notification_type: 'order_status_change_test' });
  await send();
  await send({ notification_type: 'order_status_change_test', ...REFUND });
  expect(await get('/wallet')).toEqual({ coins: 100, testCoins: 0 });
});

test('an item that has left the catalogue is repeated and refunded, but not sold', async () => {
  await send();
  const gone = { item: 'gone' };
  expect([await send(gone), await coins()]).toEqual([REPLY, 100]);
  expect([await send({ ...gone, ...REFUND }), await coins()]).toEqual([REPLY, 0]);
  for (let i = 0; i < 2; i++) {
    expect((await send({ ...gone, order_id: 6 })).error.error_code).toBe(20);
  }
});

test('an order whose grant fails is not recorded, so its repeat grants', async () => {
  await postgres.rows('ALTER TABLE wallet ADD CONSTRAINT fault CHECK (coins = 0)');
  const failed = await send();
  await postgres.rows('ALTER TABLE wallet DROP CONSTRAINT fault');
  expect([failed, await send(), await coins()]).toEqual([TRY_AGAIN, REPLY, 100]);
});

test.each([
  { notification_type: 'get_item', item: 'constructor' },
  { notification_type: 'get_item', site: 'OK' },
  { notification_type: 'get_subscription' },
])('%j is not for sale', async (fields) => {
  expect((await send(fields)).error.error_code).toBe(20);
});

describe('a subscription', () => {
  const period = (number) => ({ next_bill_time: 1_800_000_000 + number * 2_592_000 });
  const CHANGES = {
    pay: { status: 'chargeable', ...period(1) },
    renew: { status: 'chargeable', ...period(2) },
    cancel: { status: 'active', pending_cancel: true, ...period(1) },
    resume: { status: 'active', ...period(1) },
    end: { status: 'cancelled' },
  };

  test.each([
    ['pay', [false]],
    ['pay cancel', [true]],
    ['pay cancel pay', [true]],
    ['pay cancel resume', [false]],
    ['pay cancel end', []],
    ['pay end pay cancel', []],
    ['pay end renew', [false]],
    ['pay renew cancel', [false]],
  ])('after five copies each of: %s', async (names, areEnding) => {
    for (const name of names.split(' ')) {
      const change = { ...SUBSCRIPTION, item_id: 'vip_month', ...CHANGES[name] };
      const replies = await times(5, () => send(change));
      expect(replies).toEqual(Array(5).fill({ response: { subscription_id: 1 } }));
    }
    const running = await get('/wallet/subscriptions');
    expect(running.map(({ isEnding }) => isEnding)).toEqual(areEnding);
  });
});

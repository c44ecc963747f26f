import request from 'supertest';
import { headersOf } from '../support/apps.js';
import { runCli } from '../support/cli.js';
import { APP_ENV, launch } from '../support/launches.js';
import { startPostgres } from '../support/postgres.js';
import { startSample } from '../support/sample.js';
import { notify, times } from '../support/shop.js';
import { TRY_AGAIN } from '../support/webhook.js';

let postgres, samples;
const start = () => startSample({ ...APP_ENV, DATABASE_URL: postgres.url });

beforeAll(async () => {
  postgres = await startPostgres();
  samples = await times(2, start);
}, 120_000);
afterAll(async () => {
  await Promise.all((samples ?? []).map((sample) => sample.stop()));
  postgres?.remove();
});

/** Each user has one order, whose id is the user's. `i` picks the process. */
const order = (i, user, overrides = {}) =>
  notify(samples[i % 2].url, { user_id: user, order_id: user, ...overrides });
const get = (i, path, vk_user_id) =>
  request(samples[i % 2].url)
    .get(path)
    .set(headersOf(launch({ vk_user_id })));
const coins = async (i, user) => (await get(i, '/wallet', user).expect(200)).body.coins;
const paid = (order_id) => ({ response: { order_id, app_order_id: expect.any(Number) } });

/** Holds every order after it is recorded and before its coins are granted. */
async function lockWallets() {
  const lock = await postgres.connect();
  await lock.query('BEGIN; LOCK TABLE wallets');
  return lock;
}

test('both processes have started, and neither says that it keeps no data', () => {
  for (const { output } of samples) expect(output).toMatch(/^Serving VK app .*\n$/);
});

test("a new user's first requests to both get one id", async () => {
  const ids = await times(50, async (i) => (await get(i, '/profile', 10).expect(200)).body.id);
  expect(new Set(ids).size).toBe(1);
});

test('fifty copies of an order grant once and get one reply, and so do its refunds', async () => {
  const replies = await times(50, (i) => order(i, 20));
  expect(replies[0]).toEqual(paid(20));
  expect(replies).toEqual(Array(50).fill(replies[0]));
  expect(await coins(0, 20)).toBe(100);
  expect(await times(50, (i) => order(i, 20, { status: 'refunded' }))).toEqual(replies);
  expect(await coins(1, 20)).toBe(0);
});

test('fifty copies of a subscription get one reply', async () => {
  const change = { notification_type: 'subscription_status_change', item_id: 'vip_month' };
  const replies = await times(50, (i) => order(i, 25, { ...change, subscription_id: 25 }));
  expect(replies[0].response.subscription_id).toBe(25);
  expect(replies).toEqual(Array(50).fill(replies[0]));
  expect((await get(0, '/wallet', 25)).body.vip).toBe(true);
});

test('fifty orders of one user all count', async () => {
  await times(50, (i) => order(i, 30, { order_id: 3000 + i }));
  expect(await coins(0, 30)).toBe(5000);
});

test('orders that race their refunds leave nothing', async () => {
  const refund = (i) => i % 4 > 1 && { status: 'refunded' };
  const replies = await times(60, (i) => order(i, 35, { order_id: 3500 + (i >> 2), ...refund(i) }));
  expect([replies.filter(({ error }) => error), await coins(0, 35)]).toEqual([[], 0]);
});

test('fifty buyers all get theirs, though one more order fails among them', async () => {
  await postgres.rows('ALTER TABLE wallets ADD CONSTRAINT fault CHECK (vk_id <> 125)');
  const replies = await times(51, (i) => order(i, 100 + i));
  await postgres.rows('ALTER TABLE wallets DROP CONSTRAINT fault');
  expect(replies).toEqual(replies.map((_, i) => (i === 25 ? TRY_AGAIN : paid(100 + i))));
  expect(await times(51, (i) => coins(i, 100 + i))).toEqual(
    replies.map((_, i) => (i === 25 ? 0 : 100)),
  );
  expect(await order(0, 125)).toEqual(paid(125));
  expect(await coins(0, 125)).toBe(100);
});

test('an order whose process is killed is granted once by the copy that waited for it', async () => {
  const lock = await lockWallets();
  const lost = order(0, 200).catch(() => 'no reply');
  await postgres.untilWaiting(1);
  const copy = order(1, 200);
  await postgres.untilWaiting(2);
  await samples[0].stop('SIGKILL');
  await lock.end();
  expect([await lost, await copy]).toEqual(['no reply', paid(200)]);
  samples[0] = await start();
  expect(await order(0, 200)).toEqual(await copy);
  expect(await coins(0, 200)).toBe(100);
});

test.each([
  ['fast', 300],
  ['immediate', 310],
])('a database that stops (%s) loses no order, and ends no process', async (mode, user) => {
  const before = await order(0, user);
  await lockWallets();
  const during = times(2, (i) => order(i, user + 1 + i));
  await postgres.untilWaiting(2);
  postgres.stop(mode);
  // A fast stop may free the lock before it reaches an order, which is then rightly paid.
  for (const [i, reply] of (await during).entries()) {
    expect([TRY_AGAIN, paid(user + 1 + i)]).toContainEqual(reply);
  }
  expect(await order(0, user + 3)).toEqual(TRY_AGAIN);
  await get(1, '/wallet', user).expect(500);

  postgres.start();
  const replies = await times(4, (i) => order(i, user + i));
  expect(replies).toEqual([before, paid(user + 1), paid(user + 2), paid(user + 3)]);
  expect(await times(4, (i) => coins(i, user + i))).toEqual([100, 100, 100, 100]);
});

test('an order that waits on a lock has VK asked to try again, and stops waiting', async () => {
  const lock = await lockWallets();
  expect(await order(0, 400)).toEqual(TRY_AGAIN);
  expect(await postgres.waiting()).toEqual([]);
  await lock.end();
  expect(await order(1, 400)).toEqual(paid(400));
  expect(await coins(0, 400)).toBe(100);
});

test('a purchase with pay outlives both processes', async () => {
  const url = `${samples[0].url}/vk/payments`;
  expect((await runCli(['pay', url, 'item=coins_100', 'user_id=500', '--live'])).status).toBe(0);
  await Promise.all(samples.map((sample) => sample.stop()));
  samples = await times(2, start);
  expect(await coins(1, 500)).toBe(100);
});

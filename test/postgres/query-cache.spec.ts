// The users and the shop in an app that has turned on TypeORM's cache of queries.
import { Orders } from '../../sample/shop/orders.service.js';
import { Subscriptions } from '../../sample/shop/subscriptions.service.js';
import { Wallets } from '../../sample/shop/wallets.service.js';
import { UserEntity } from '../../sample/users/user.entity.js';
import { useDatabases } from '../support/databases.js';
import { startHost } from '../support/host.js';
import { HOUR, launch } from '../support/launches.js';
import { SUBSCRIPTION } from '../support/webhook.js';

const USER = { vkId: 42, okId: null };
const REFUND = { status: 'refunded' };
const VIP = { ...SUBSCRIPTION, item_id: 'vip_month', subscription_id: 9 };

const db = useDatabases();
let host;

beforeEach(async () => {
  const cache = { alwaysEnabled: true, duration: HOUR };
  host = await startHost(db, { cache, synchronize: true, migrationsRun: false });
});

const storedCoins = async () => (await db.rows('SELECT coins::int FROM wallets'))[0].coins;

test('a repeated refund takes the coins once', async () => {
  for (const notification of [{}, REFUND, REFUND]) await host.send(notification);
  expect(await storedCoins()).toBe(0);
});

test('the same coins are not spent twice', async () => {
  const spend = () => host.app.get(Wallets).spend(USER, 100);
  await host.send();
  await spend();
  await expect(spend()).rejects.toThrow('Not enough coins');
  expect(await storedCoins()).toBe(0);
});

test('an item that is owned once is sold once, and its refund takes it away', async () => {
  const item = 'no_ads';
  const offer = () => host.send({ notification_type: 'get_item', item });
  const owns = () => host.app.get(Orders).owns(USER, item);
  expect(await offer()).toHaveProperty('response');
  await host.send({ item });
  expect(await owns()).toBe(true);
  expect(await offer()).toHaveProperty('error.error_code', 100);
  expect(await host.send({ item, order_id: 6 })).toHaveProperty('error.error_code', 100);
  await host.send({ item, ...REFUND });
  expect(await owns()).toBe(false);
});

test('a purchase, a cancellation and a ban show at once', async () => {
  const isVip = () => host.app.get(Subscriptions).isVip(USER);
  expect(await host.read('/wallet')).toMatchObject({ coins: 0, vip: false });
  for (const notification of [{}, VIP]) await host.send(notification);
  expect(await host.read('/wallet')).toMatchObject({ coins: 100, vip: true });
  expect(await isVip()).toBe(true);
  await host.send({ ...VIP, status: 'cancelled' });
  expect(await isVip()).toBe(false);
  await db.query('UPDATE users SET banned = true');
  await host.get('/wallet', launch()).expect(403);
});

test("the app's own find by phone number gives that number's user", async () => {
  await db.query("INSERT INTO users (vk_id, phone) VALUES (42, '7001'), (43, '7002')");
  const ownerOf = async (phone) =>
    (await host.source.manager.findOneBy(UserEntity, { phone })).vkId;
  expect([await ownerOf('7001'), await ownerOf('7002')]).toEqual(['42', '43']);
});

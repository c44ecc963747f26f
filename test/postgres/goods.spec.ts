// What is bought can be used.
import { jest } from '@jest/globals';
import { Controller, Get, UseGuards } from '@nestjs/common';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkLaunchGuard } from 'nestjs-vk-auth';
import { io } from 'socket.io-client';
import request from 'supertest';
import { GameController } from '../../sample/game.controller.js';
import { Orders } from '../../sample/shop/orders.service.js';
import { VipGuard } from '../../sample/shop/vip.guard.js';
import { Wallets } from '../../sample/shop/wallets.service.js';
import { transaction } from '../../sample/users/transaction.js';
import { headersOf } from '../support/apps.js';
import { useDatabases } from '../support/databases.js';
import { startHost } from '../support/host.js';
import { launch } from '../support/launches.js';
import { times } from '../support/shop.js';
import { error, SUBSCRIPTION, TRY_AGAIN } from '../support/webhook.js';

const USER = { vkId: 42, okId: null };
const ON_OK = { vk_client: 'ok', vk_ok_user_id: 42 };
const TEST_ORDER = { notification_type: 'order_status_change_test' };

const db = useDatabases();
let host;
const start = (options = {}) => startHost(db, options, { controllers: [GameController] });
beforeEach(async () => void (host = await start()));
afterEach(() => void delete process.env.SHOP_TEST_GOODS);

test('a wrong SHOP_TEST_GOODS stops the start', async () => {
  process.env.SHOP_TEST_GOODS = 'yes';
  await expect(start()).rejects.toThrow('SHOP_TEST_GOODS must be true or false');
});

test.each([
  ['true', 'production', 1],
  ['true', 'development', 0],
  ['false', 'production', 0],
])('SHOP_TEST_GOODS=%s in %s gives %d warnings', async (SHOP_TEST_GOODS, NODE_ENV, count) => {
  jest.replaceProperty(process, 'env', { ...process.env, SHOP_TEST_GOODS, NODE_ENV });
  const warnings = (await start()).logged('warn');
  expect(warnings.filter((line) => line.includes('SHOP_TEST_GOODS'))).toHaveLength(count);
});

describe('spending', () => {
  const hint = (at = host, fields = {}) =>
    request(at.url)
      .post('/game/hint')
      .set(headersOf(launch(fields)));
  const coins = async () => (await host.read('/wallet')).coins;
  const spend = (...args) => host.app.get(Wallets).spend(USER, ...args);

  test.each(['READ COMMITTED', 'SERIALIZABLE'])(
    'twenty requests at once, with coins for five, give five successes under %s',
    async (isolationLevel) => {
      const hosts = [host, await start({ isolationLevel })];
      await host.send();
      const replies = await times(20, (i) => hint(hosts[i % 2]));
      const statuses = replies.map(({ status }) => status).sort();
      expect(statuses).toEqual([...Array(5).fill(201), ...Array(15).fill(402)]);
      expect(await coins()).toBe(0);
    },
  );

  test("nobody spends another user's coins", async () => {
    await host.send();
    for (const other of [{ vk_user_id: 7 }, ON_OK]) {
      expect((await hint(host, other).expect(402)).body.errorCode).toBe('NOT_ENOUGH_COINS');
    }
    expect(await coins()).toBe(100);
  });

  test("it is stored together with the caller's own write, or not at all", async () => {
    await db.query('CREATE TABLE hats (name text UNIQUE)');
    await host.send();
    const buy = (name, price) =>
      transaction(host.source, async (manager) => {
        await spend(price, manager);
        await manager.query('INSERT INTO hats VALUES ($1)', [name]);
      });
    await buy('red', 30);
    await expect(buy('red', 30)).rejects.toThrow('duplicate key');
    await expect(buy('blue', 71)).rejects.toThrow('Not enough coins');
    expect([await coins(), await db.rows('TABLE hats')]).toEqual([70, [{ name: 'red' }]]);
  });

  test.each([0, -20, 0.5, NaN, Infinity, '20', undefined])(
    '%p coins are refused',
    async (price) => {
      await host.send();
      await expect(spend(price)).rejects.toThrow('whole number');
      expect(await coins()).toBe(100);
    },
  );

  test('test coins count only with SHOP_TEST_GOODS, and then go first', async () => {
    await host.send(TEST_ORDER);
    await hint().expect(402);
    process.env.SHOP_TEST_GOODS = 'true';
    await host.send();
    for (let i = 0; i < 6; i++) await hint().expect(201);
    expect(await host.read('/wallet')).toMatchObject({ coins: 80, test: { coins: 0 } });
  });
});

describe('a reward', () => {
  const earn = (...args) => host.app.get(Wallets).earn(...args);

  test('goes to the live wallet, though ten come together for a user who has none', async () => {
    process.env.SHOP_TEST_GOODS = 'true';
    const balances = await times(10, () => earn(USER, 5));
    expect(balances.sort((a, b) => a - b)).toEqual([5, 10, 15, 20, 25, 30, 35, 40, 45, 50]);
    expect(await host.read('/wallet')).toMatchObject({ coins: 50, test: { coins: 0 } });
  });

  test("is undone with the caller's transaction", async () => {
    const failing = transaction(host.source, async (manager) => {
      expect(await earn(USER, 5, manager)).toBe(5);
      throw new Error('Already claimed');
    });
    await expect(failing).rejects.toThrow('Already claimed');
    expect(await db.rows('TABLE wallets')).toEqual([]);
  });

  test('is refused for a wrong amount, and for a user of Odnoklassniki', async () => {
    for (const coins of [0, -20, 0.5, NaN, Infinity, '20', undefined]) {
      await expect(earn(USER, coins)).rejects.toThrow('whole number');
    }
    await expect(earn({ vkId: null, okId: 42 }, 5)).rejects.toMatchObject({
      status: 403,
      response: { errorCode: 'NO_WALLET' },
    });
    expect(await db.rows('TABLE wallets')).toEqual([]);
  });
});

describe('VipGuard', () => {
  const VIP = { ...SUBSCRIPTION, item_id: 'vip_month', subscription_id: 9 };
  const lounge = (fields = {}) => host.get('/game/lounge', launch(fields));

  test('lets in a subscriber until the plan has ended, and nobody else', async () => {
    expect((await lounge().expect(403)).body.errorCode).toBe('VIP_REQUIRED');
    await host.send(VIP);
    await lounge().expect(200);
    for (const other of [{ vk_user_id: 7 }, ON_OK]) await lounge(other).expect(403);
    await host.get('/game/lounge').expect(401);
    await host.send({ ...VIP, status: 'active', pending_cancel: 1 });
    await lounge().expect(200);
    await host.send({ ...VIP, status: 'cancelled' });
    await lounge().expect(403);
  });

  test('passes any plan', async () => {
    await host.send(VIP);
    await db.query("UPDATE subscriptions SET plan = 'vip_week'");
    await lounge().expect(200);
  });

  test('passes a test plan only with SHOP_TEST_GOODS', async () => {
    await host.send({ ...VIP, notification_type: 'subscription_status_change_test' });
    await lounge().expect(403);
    for (const [setting, status] of Object.entries({ true: 200, TRUE: 200, False: 403, '': 403 })) {
      process.env.SHOP_TEST_GOODS = setting;
      await lounge().expect(status);
    }
  });

  test("takes the user from the app's own guard, and refuses where there is none", async () => {
    const as = (user) => ({
      canActivate: (context) =>
        Boolean(Object.assign(context.switchToHttp().getRequest(), { user })),
    });
    @Controller()
    class Routes {
      @Get('token') @UseGuards(as(USER), VipGuard) token() {}
      @Get('admin') @UseGuards(as({ name: 'admin' }), VipGuard) admin() {}
      @Get('early') @UseGuards(VipGuard, VkLaunchGuard) early() {}
    }
    const own = await startHost(db, {}, { controllers: [Routes] });
    await own.send(VIP);
    await own.get('/token').expect(200);
    for (const path of ['/admin', '/early']) await own.get(path, launch()).expect(403);
  });

  test('guards a gateway', async () => {
    @WebSocketGateway()
    @UseGuards(VkLaunchGuard, VipGuard)
    class Lounge {
      @SubscribeMessage('enter') enter() {
        return 'welcome';
      }
    }
    const own = await startHost(db, {}, { providers: [Lounge] });
    const socket = io(own.url, { extraHeaders: headersOf(launch()) });
    db.after(() => socket.close());
    const refusal = new Promise((done) => socket.once('exception', done).emit('enter'));
    expect(await refusal).toMatchObject({ message: 'Forbidden resource' });
    await own.send(VIP);
    expect(await socket.emitWithAck('enter')).toBe('welcome');
  });
});

describe('an item that is owned once', () => {
  const send = (fields = {}) => host.send({ item: 'no_ads', ...fields });
  const owns = (user = USER, item = 'no_ads') => host.app.get(Orders).owns(user, item);
  const ask = (fields = {}) => send({ notification_type: 'get_item', ...fields });
  const OFFER = { response: { title: 'No ads', price: 15, item_id: 'no_ads', expiration: 0 } };
  const OWNED = error(100, 'You already have this item', true);

  test('is not offered again until it is refunded', async () => {
    expect([await ask(), await owns()]).toEqual([OFFER, false]);
    const reply = await send();
    expect([await send(), await ask(), await owns()]).toEqual([reply, OWNED, true]);
    expect(await host.read('/wallet/items')).toEqual({
      items: [{ item: 'no_ads', isTest: false }],
    });
    await send({ status: 'refunded' });
    expect([await send(), await ask(), await owns()]).toEqual([reply, OFFER, false]);
    expect(await host.read('/wallet/items')).toEqual({ items: [] });
    await send({ order_id: 6 });
    expect(await owns()).toBe(true);
  });

  test('has VK asked to try again if its offer waits on a lock', async () => {
    const lock = await db.session('BEGIN; LOCK orders');
    expect(await ask()).toEqual(TRY_AGAIN);
    expect(await db.postgres.waiting()).toEqual([]);
    await lock.end();
    expect(await ask()).toEqual(OFFER);
  });

  test('belongs to its receiver alone', async () => {
    await send({ user_id: 7, receiver_id: 42 });
    expect([await owns(), await ask({ user_id: 7, receiver_id: 42 })]).toEqual([true, OWNED]);
    expect(await ask({ user_id: 7 })).toEqual(OFFER);
    expect(await owns({ vkId: 7, okId: null })).toBe(false);
    expect(await owns({ vkId: null, okId: 42 })).toBe(false);
    for (const item of ['coins_100', null]) expect(await owns(USER, item)).toBe(false);
    expect(await host.read('/wallet/items', ON_OK)).toEqual({ items: [] });
  });

  test('is charged once, though ten orders for it come together', async () => {
    const replies = await times(10, (i) => send({ order_id: 1 + i }));
    expect(replies.filter((reply) => !reply.response)).toEqual(Array(9).fill(OWNED));
    expect(await db.rows('TABLE orders')).toHaveLength(1);
  });

  test('counts from test mode only with SHOP_TEST_GOODS, and can still be bought live', async () => {
    await send(TEST_ORDER);
    expect([await owns(), await ask({ notification_type: 'get_item_test' })]).toEqual([
      false,
      OWNED,
    ]);
    process.env.SHOP_TEST_GOODS = 'true';
    expect([await owns(), await ask()]).toEqual([true, OFFER]);
  });
});

// The users and the shop, once the user has added to their entities.
import { ConflictException } from '@nestjs/common';
import { signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import {
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  getMetadataArgsStorage,
  ManyToOne,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { Order } from '../../sample/shop/order.entity.js';
import { Subscription } from '../../sample/shop/subscription.entity.js';
import { Wallet } from '../../sample/shop/wallet.entity.js';
import { Wallets } from '../../sample/shop/wallets.service.js';
import { UserEntity } from '../../sample/users/user.entity.js';
import { headersOf } from '../support/apps.js';
import { useDatabases } from '../support/databases.js';
import { startHost } from '../support/host.js';
import { APP, launch } from '../support/launches.js';
import { SUBSCRIPTION } from '../support/webhook.js';

const ENTITIES = [UserEntity, Order, Wallet, Subscription];
const REFUND = { status: 'refunded' };
const VIP = { ...SUBSCRIPTION, item_id: 'vip_month', subscription_id: 9 };

@Entity('notes')
class Note {
  @PrimaryGeneratedColumn() declare id: number;
  @ManyToOne(() => UserEntity, { eager: true }) declare author: UserEntity;
}

@Entity('campaigns')
class Campaign {
  @PrimaryGeneratedColumn() declare id: number;
}

const db = useDatabases();

/** Starts an app whose four entities all have what `decorate` adds. */
function startWith(decorate) {
  const { columns, relations } = getMetadataArgsStorage();
  const lengths = [columns.length, relations.length];
  db.after(() => ([columns.length, relations.length] = lengths));
  for (const { prototype } of ENTITIES) decorate(prototype);
  return startHost(db, { entities: [Note, Campaign], synchronize: true, migrationsRun: false });
}

const spend = (host, coins) => host.app.get(Wallets).spend({ vkId: 42, okId: null }, coins);

async function expectToSellAndTakeBack(host) {
  for (const notification of [{}, {}, VIP, VIP]) {
    expect(await host.send(notification)).toHaveProperty('response');
  }
  expect(await host.read('/wallet')).toMatchObject({ coins: 100, vip: true });
  const replies = await Promise.all(['/profile', '/wallet/orders'].map((path) => host.read(path)));
  expect(replies[1].orders).toHaveLength(1);
  expect(JSON.stringify(replies)).not.toMatch(/note|campaign/);
  await host.send({ item: 'no_ads', order_id: 6 });
  expect((await host.send({ item: 'no_ads', order_id: 7 })).error.error_code).toBe(100);
  expect((await host.read('/wallet/items')).items).toEqual([{ item: 'no_ads', isTest: false }]);
  await spend(host, 10);
  await host.send(REFUND);
  await host.send({ ...VIP, status: 'cancelled' });
  expect(await host.read('/wallet')).toMatchObject({ coins: -10, vip: false });
}

test('columns of their own are kept up, and not published', async () => {
  const host = await startWith((prototype) => {
    CreateDateColumn()(prototype, 'made');
    UpdateDateColumn()(prototype, 'changed');
    VersionColumn({ default: 1 })(prototype, 'version');
    Column('text', { default: 'private' })(prototype, 'note');
  });
  await expectToSellAndTakeBack(host);
  expect(await db.rows('SELECT version, changed > made AS changed, note FROM wallets')).toEqual([
    { version: 5, changed: true, note: 'private' },
  ]);
});

test('eager relations break nothing, and are not loaded', async () => {
  const queries = [];
  const host = await startWith((prototype) =>
    ManyToOne(() => Campaign, { eager: true })(prototype, 'campaign'),
  );
  host.source.logger.logQuery = (query) => queries.push(query);
  await expectToSellAndTakeBack(host);
  expect(queries.join()).toContain('"wallets"');
  expect(queries.join()).not.toContain('JOIN');
});

test("a relation to the user does not publish the user's phone number", async () => {
  const host = await startWith(() => undefined);
  const { id } = await host.read('/profile');
  await db.query("UPDATE users SET phone = '7001'");
  await host.source.manager.save(Note, { author: { id } });
  const [note] = await host.source.manager.find(Note);
  expect(note.author.vkId).toBe('42');
  expect(JSON.stringify(note)).not.toContain('7001');
  expect((await host.read('/profile')).phone).toBe('7001');
});

test("the app's listener sees the columns that the app has added to a user", async () => {
  const host = await startWith((prototype) =>
    Column('boolean', { default: false })(prototype, 'isSuspended'),
  );
  host.source.subscribers.push({
    listenTo: () => UserEntity,
    afterLoad: (user) => void (user.banned ||= user.isSuspended),
  });
  await host.read('/profile');
  await db.query('UPDATE users SET "isSuspended" = true');
  await host.get('/profile', launch()).expect(403);
});

test("the app's listener can refuse a phone number with an error of its own", async () => {
  const host = await startWith(() => undefined);
  host.source.subscribers.push({
    listenTo: () => UserEntity,
    beforeUpdate: () => Promise.reject(new ConflictException('This number is blocked')),
  });
  const post = request(host.url).post('/profile/phone').set(headersOf(launch()));
  const { body } = await post.send(signPhoneNumber(APP, { vk_user_id: 42 })).expect(409);
  expect(body.message).toBe('This number is blocked');
});

// TypeORM 0.3.20 would give it a find operator in place of a value, and every spend would fail.
test("a spend's conditions do not go through the app's transformer", async () => {
  const given = [];
  const transformer = { to: (value) => (given.push(value), value), from: (value) => value };
  const host = await startWith((prototype) =>
    DeleteDateColumn({ name: 'deleted_at', transformer })(prototype, 'deleted'),
  );
  await host.send();
  host.source.getMetadata(Wallet).findColumnWithPropertyName('coins').transformer = transformer;
  given.length = 0;
  expect(await spend(host, 10)).toBe(90);
  // The new balance is an SQL expression, which TypeORM takes as a function.
  expect(given.filter((value) => typeof value !== 'function')).toEqual([]);
});

describe('with soft deletes', () => {
  let host;
  const hide = (table) => db.query(`UPDATE ${table} SET deleted = now()`);
  beforeEach(async () => {
    host = await startWith((prototype) => DeleteDateColumn()(prototype, 'deleted'));
  });

  test('rows that are not deleted work as before', () => expectToSellAndTakeBack(host));

  test('a deleted user is refused', async () => {
    await host.read('/profile');
    await hide('users');
    const { body } = await host.get('/profile', launch()).expect(403);
    expect(body.errorCode).toBe('VK_USER_REFUSED');
  });

  test('a purchase brings a deleted wallet back, and a refund does not', async () => {
    await host.send();
    await host.send({ order_id: 6 });
    await hide('wallets');
    await host.send(REFUND);
    expect((await host.read('/wallet')).coins).toBe(0);
    await expect(spend(host, 1)).rejects.toThrow('Not enough coins');
    await host.send({ order_id: 7 });
    expect((await host.read('/wallet')).coins).toBe(200);
  });

  test('a reward brings a deleted wallet back', async () => {
    await host.send();
    await hide('wallets');
    expect(await host.app.get(Wallets).earn({ vkId: 42, okId: null }, 5)).toBe(105);
  });

  test('a deleted order is not granted again, and can be refunded', async () => {
    const reply = await host.send();
    await hide('orders');
    expect([await host.send(), (await host.read('/wallet')).coins]).toEqual([reply, 100]);
    expect([await host.send(REFUND), (await host.read('/wallet')).coins]).toEqual([reply, 0]);
  });

  test.each([
    ['chargeable', true],
    ['cancelled', false],
  ])('a deleted subscription that VK then calls %s', async (status, vip) => {
    const reply = await host.send({ ...VIP, next_bill_time: new Date('2030-05-01') });
    await hide('subscriptions');
    expect((await host.read('/wallet')).vip).toBe(false);
    const change = { ...VIP, status, next_bill_time: new Date('2030-06-01') };
    expect(await host.send(change)).toEqual(reply);
    expect((await host.read('/wallet')).vip).toBe(vip);
  });
});

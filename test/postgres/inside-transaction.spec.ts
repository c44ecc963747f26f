// The code that an app writes around `spend`, inside the sample's `transaction`.
import { EventEmitter, once } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Orders } from '../../sample/shop/orders.service.js';
import { Subscriptions } from '../../sample/shop/subscriptions.service.js';
import { Wallets } from '../../sample/shop/wallets.service.js';
import { transaction } from '../../sample/users/transaction.js';
import { Users } from '../../sample/users/users.service.js';
import { useDatabases } from '../support/databases.js';
import { startHost } from '../support/host.js';
import { times } from '../support/shop.js';

const USER = { vkId: 42, okId: null };

@Entity('hats')
class Hat {
  @PrimaryGeneratedColumn() declare id: number;
  @Column('text') declare name: string;
}

const db = useDatabases();
let host, wallets;

beforeEach(async () => {
  await db.query('CREATE TABLE hats (id serial PRIMARY KEY, name text)');
  host = await startHost(db, { entities: [Hat], connectTimeoutMS: 4000 });
  wallets = host.app.get(Wallets);
  await host.send();
});

/** Runs the steps under `Promise.all`, and ends only once each of them has. */
async function together(...steps) {
  let started;
  const work = (manager) => Promise.all((started = steps.map((step) => step(manager))));
  return transaction(host.source, work).finally(() => Promise.allSettled(started));
}

const spend = (coins) => (manager) => wallets.spend(USER, coins, manager);
const saveHat = (manager) => manager.save(Hat, { name: 'red' });
const stored = async () => ({
  coins: await wallets.coinsOf(42, false),
  hats: (await db.rows('TABLE hats')).length,
});

describe('once the work has failed', () => {
  const refuse = () => Promise.reject(new Error('Sold out'));

  test.each([
    ['a save', (manager) => manager.save(Hat, { id: 1, name: 'red' })],
    ['a nested transaction', (manager) => manager.transaction(saveHat)],
  ])('%s beside a refused spend is not stored', async (_, save) => {
    await expect(together(spend(101), save)).rejects.toThrow('Not enough coins');
    expect(await stored()).toEqual({ coins: 100, hats: 0 });
  });

  test('a spend beside a check that throws takes nothing', async () => {
    await expect(together(spend(30), refuse)).rejects.toThrow('Sold out');
    expect(await stored()).toEqual({ coins: 100, hats: 0 });
  });

  test("a statement that the app's subscriber has held up is not stored", async () => {
    host.source.subscribers.push({
      beforeQuery: async ({ query }) => query.startsWith('INSERT') && nextTurn(),
    });
    const insert = (manager) => manager.query("INSERT INTO hats (name) VALUES ('red')");
    await expect(together(insert, refuse)).rejects.toThrow('Sold out');
    expect(await stored()).toEqual({ coins: 100, hats: 0 });
  });

  test('a nested transaction that starts late lets no held statement through', async () => {
    host.source.subscribers.push({
      beforeQuery: async ({ query }) => query.startsWith('INSERT') && sleep(50),
    });
    const insert = (manager) => manager.query("INSERT INTO hats (name) VALUES ('red')");
    const nested = (manager) => nextTurn().then(() => manager.transaction(saveHat));
    await expect(together(insert, refuse, nested)).rejects.toThrow('Sold out');
    expect(await stored()).toEqual({ coins: 100, hats: 0 });
  });

  test("the app's subscriber can use the connection around the rollback, and the work cannot", async () => {
    const rolledBack = new EventEmitter();
    let late;
    host.source.subscribers.push({
      beforeTransactionRollback: ({ queryRunner }) => queryRunner.query('SELECT 1'),
      async afterTransactionRollback({ manager }) {
        rolledBack.emit('done');
        await manager.save(Hat, { name: 'of the subscriber' });
      },
    });
    const failing = transaction(host.source, (manager) => {
      late = once(rolledBack, 'done').then(() => manager.insert(Hat, { name: 'of the work' }));
      return Promise.all([spend(101)(manager), late]);
    });
    await expect(failing).rejects.toThrow('Not enough coins');
    expect(await db.rows('SELECT name FROM hats')).toEqual([{ name: 'of the subscriber' }]);
    await expect(late).rejects.toThrow('The transaction has failed');
  });

  test("the app's subscriber can go on after a rollback of its own", async () => {
    let rollbacks = 0;
    host.source.subscribers.push({
      async afterTransactionRollback({ manager }) {
        if (++rollbacks > 1) return;
        await manager.transaction(refuse).catch(() => saveHat(manager));
      },
    });
    await expect(together(spend(101))).rejects.toThrow('Not enough coins');
    expect(await stored()).toEqual({ coins: 100, hats: 1 });
  });
});

test('a nested transaction that fails leaves the rest of the work to be stored', async () => {
  await transaction(host.source, async (manager) => {
    await expect(manager.transaction(spend(101))).rejects.toThrow('Not enough coins');
    await spend(30)(manager);
    await saveHat(manager);
  });
  expect(await stored()).toEqual({ coins: 70, hats: 1 });
});

describe('spend', () => {
  test('does not take the same coins twice at once', async () => {
    await expect(together(spend(80), spend(80))).rejects.toThrow('Not enough coins');
    expect(await stored()).toEqual({ coins: 100, hats: 0 });
  });

  test('gives what is left', async () => {
    expect(await together(spend(30), spend(20))).toEqual([70, 50]);
    expect(await wallets.spend(USER, 50)).toBe(0);
  });
});

describe('a read that is given the manager', () => {
  test("sees the transaction's own changes", async () => {
    const balance = await transaction(host.source, async (manager) => {
      await spend(30)(manager);
      return wallets.coinsOf(42, false, manager);
    });
    expect(balance).toBe(70);
  });

  test('needs no second connection, though thirty buyers fill the pool', async () => {
    const [orders, subscriptions, users] = [Orders, Subscriptions, Users].map((service) =>
      host.app.get(service),
    );
    const readAll = async (manager, i) => [
      await orders.owns(USER, 'coins_100', manager),
      await orders.owned(42, manager),
      (await orders.recent(42, manager)).length,
      await subscriptions.isVip(USER, manager),
      await subscriptions.running(42, manager),
      await wallets.coinsOf(42, true, manager),
      (await users.load({ vkId: 100 + i, okId: null }, manager)).vkId - i,
    ];
    const seen = await times(30, (i) => transaction(host.source, (manager) => readAll(manager, i)));
    expect(seen).toEqual(Array(30).fill([true, [], 1, false, [], 0, 100]));
  });
});

test('two users who pay each other do not deadlock, if the lower id goes first', async () => {
  const other = { vkId: 43, okId: null };
  await wallets.earn(other, 100);
  const pay = (from, to) =>
    transaction(host.source, async (manager) => {
      const steps = [() => wallets.spend(from, 5, manager), () => wallets.earn(to, 5, manager)];
      for (const step of from.vkId < to.vkId ? steps : steps.reverse()) await step();
    });
  await times(20, (i) => (i % 2 ? pay(USER, other) : pay(other, USER)));
  expect([await wallets.coinsOf(42, false), await wallets.coinsOf(43, false)]).toEqual([100, 100]);
});

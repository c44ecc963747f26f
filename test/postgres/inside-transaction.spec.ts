// The code that an app writes around `spend`, inside the sample's `transaction`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Wallets } from '../../sample/shop/wallets.service.js';
import { transaction } from '../../sample/users/transaction.js';
import { useDatabases } from '../support/databases.js';
import { startHost } from '../support/host.js';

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
  host = await startHost(db, { entities: [Hat] });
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

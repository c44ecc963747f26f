import { HttpException, Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, MoreThanOrEqual } from 'typeorm';
import { insertOnce, PLAIN_FIND } from '../users/rows.js';
import { transaction } from '../users/transaction.js';
import type { Account } from '../users/users.service.js';
import { modesThatCount } from './test-goods.js';
import { Wallet } from './wallet.entity.js';

/** A user has one wallet for live orders, and one for test orders. */
export type Owner = Pick<Wallet, 'vkId' | 'isTest'>;

@Injectable()
export class Wallets {
  constructor(private readonly db: DataSource) {}

  async coinsOf(vkId: number, isTest: boolean): Promise<number> {
    const where = { vkId: String(vkId), isTest };
    const wallet = await this.db.manager.findOne(Wallet, { where, ...PLAIN_FIND });
    return Number(wallet?.coins ?? 0);
  }

  /**
   * Takes the coins if the user has enough, and otherwise throws a 402. To store what they bought in
   * the same transaction, pass that transaction's `manager`.
   */
  async spend(user: Account, coins: number, manager?: EntityManager): Promise<void> {
    if (!Number.isSafeInteger(coins) || coins < 1) {
      throw new RangeError('The coins to spend must be a whole number, from 1.');
    }
    if (!manager) return transaction(this.db, (own) => this.spend(user, coins, own));

    for (const isTest of user.vkId ? modesThatCount() : []) {
      const owner = { vkId: String(user.vkId), isTest };
      // With the lock, a second request waits here, and then sees what the first has left.
      const wallet = await manager.findOne(Wallet, {
        where: { ...owner, coins: MoreThanOrEqual(String(coins)) },
        lock: { mode: 'pessimistic_write' },
        ...PLAIN_FIND,
      });
      if (wallet) return this.add(manager, owner, -coins);
    }
    const refusal = { statusCode: 402, message: 'Not enough coins', errorCode: 'NOT_ENOUGH_COINS' };
    throw new HttpException(refusal, refusal.statusCode);
  }

  /** Adds coins, or takes them if the number is negative. The wallet stays locked until the commit. */
  async add(manager: EntityManager, owner: Owner, coins: number): Promise<void> {
    const increment = async (): Promise<boolean> =>
      (await manager.increment(Wallet, owner, 'coins', coins)).affected === 1;

    if (await increment()) return;
    await insertOnce(manager, Wallet, { ...owner, coins: '0' });
    if (!(await increment())) throw new Error('The wallet was not changed.');
  }
}

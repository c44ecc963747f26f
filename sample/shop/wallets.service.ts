import { ForbiddenException, HttpException, Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { insertOnce, notDeleted, PLAIN_FIND, restore } from '../users/rows.js';
import { transaction } from '../users/transaction.js';
import type { Account } from '../users/users.service.js';
import { modesThatCount } from './test-goods.js';
import { Wallet } from './wallet.entity.js';

/** A user has one wallet for live orders, and one for test orders. */
export type Owner = Pick<Wallet, 'vkId' | 'isTest'>;

@Injectable()
export class Wallets {
  constructor(private readonly db: DataSource) {}

  async coinsOf(vkId: number, isTest: boolean, manager = this.db.manager): Promise<number> {
    const where = { vkId: String(vkId), isTest };
    const wallet = await manager.findOne(Wallet, { where, ...PLAIN_FIND });
    return Number(wallet?.coins ?? 0);
  }

  /**
   * Takes the coins if the user has enough, and gives what is left in that wallet. Otherwise it
   * throws a 402. To store what they bought in the same transaction, pass that one's `manager`.
   */
  async spend(user: Account, coins: number, manager?: EntityManager): Promise<number> {
    checkAmount(coins, 'spend');
    if (!manager) return transaction(this.db, (own) => this.spend(user, coins, own));

    for (const isTest of user.vkId ? modesThatCount() : []) {
      const left = await take(manager, { vkId: String(user.vkId), isTest }, coins);
      if (left !== undefined) return left;
    }
    const refusal = { statusCode: 402, message: 'Not enough coins', errorCode: 'NOT_ENOUGH_COINS' };
    throw new HttpException(refusal, refusal.statusCode);
  }

  /** Rewards the user with live coins, and gives that wallet's new balance. */
  async earn(user: Account, coins: number, manager?: EntityManager): Promise<number> {
    checkAmount(coins, 'earn');
    if (!user.vkId) {
      const message = 'A user of Odnoklassniki has no wallet';
      throw new ForbiddenException({ statusCode: 403, message, errorCode: 'NO_WALLET' });
    }
    if (!manager) return transaction(this.db, (own) => this.earn(user, coins, own));

    const owner = { vkId: String(user.vkId), isTest: false };
    await this.add(manager, owner, coins);
    await restore(manager, Wallet, owner);
    return this.coinsOf(user.vkId, false, manager);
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

function checkAmount(coins: number, verb: string): void {
  if (!Number.isSafeInteger(coins) || coins < 1) {
    throw new RangeError(`The coins to ${verb} must be a whole number, from 1.`);
  }
}

/**
 * Gives what is left, or nothing if the wallet has too few. One statement checks and takes, since a
 * lock would not keep out another spend of the same transaction.
 */
async function take(
  manager: EntityManager,
  owner: Owner,
  coins: number,
): Promise<number | undefined> {
  const result = await manager
    .createQueryBuilder()
    .update(Wallet, { coins: () => `coins - ${coins}` })
    .where(owner)
    // As text, since TypeORM 0.3.20 would give a find operator to a column's transformer.
    .andWhere(`coins >= :coins AND ${notDeleted(manager, Wallet)}`, { coins })
    .returning('coins')
    .execute();
  const [wallet] = result.raw as Pick<Wallet, 'coins'>[];
  return wallet && Number(wallet.coins);
}

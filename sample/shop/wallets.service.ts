import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { insertOnce, NO_RELATIONS } from '../users/rows.js';
import { Wallet } from './wallet.entity.js';

/** A user has one wallet for live orders, and one for test orders. */
export type Owner = Pick<Wallet, 'vkId' | 'isTest'>;

@Injectable()
export class Wallets {
  constructor(private readonly db: DataSource) {}

  async coinsOf(vkId: number, isTest: boolean): Promise<number> {
    const where = { vkId: String(vkId), isTest };
    const wallet = await this.db.manager.findOne(Wallet, { where, ...NO_RELATIONS });
    return Number(wallet?.coins ?? 0);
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

import { Controller, Post, UseGuards } from '@nestjs/common';
import { VkLaunchGuard, VkUser } from 'nestjs-vk-auth';
import { DataSource } from 'typeorm';
import { Note } from './note.entity.js';
import { Orders } from './shop/orders.service.js';
import { Wallets } from './shop/wallets.service.js';
import { transaction } from './users/transaction.js';
import type { User } from './users/users.service.js';

/** Code that breaks the manual's rules for a transaction. */
@Controller('game')
@UseGuards(VkLaunchGuard)
export class GameController {
  constructor(
    private readonly db: DataSource,
    private readonly orders: Orders,
    private readonly wallets: Wallets,
  ) {}

  @Post('two-at-once')
  twoAtOnce(@VkUser() user: User) {
    return transaction(this.db, (manager) =>
      Promise.all([this.wallets.spend(user, 80, manager), this.wallets.spend(user, 80, manager)]),
    );
  }

  @Post('save-beside')
  saveBeside(@VkUser() user: User) {
    return transaction(this.db, (manager) =>
      Promise.all([
        this.wallets.spend(user, 1000, manager),
        manager.save(Note, { id: 1000, text: 'unpaid' }),
      ]),
    );
  }

  /** Each of the pool's ten connections is in a transaction that waits for another. */
  @Post('no-manager')
  async noManager(@VkUser() user: User) {
    const buy = () => transaction(this.db, () => this.orders.owns(user, 'no_ads'));
    const results = await Promise.allSettled(Array.from({ length: 30 }, buy));
    return { hasFailed: results.some(({ status }) => status === 'rejected') };
  }
}

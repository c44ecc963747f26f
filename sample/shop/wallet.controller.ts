import { Controller, Get, UseGuards } from '@nestjs/common';
import { VkLaunchGuard, VkUser } from 'nestjs-vk-auth';
import type { User } from '../users/users.service.js';
import { Orders } from './orders.service.js';
import { Subscriptions } from './subscriptions.service.js';

interface Wallet {
  coins: number;
  vip: boolean;
}

@Controller('wallet')
@UseGuards(VkLaunchGuard)
export class WalletController {
  constructor(
    private readonly orders: Orders,
    private readonly subscriptions: Subscriptions,
  ) {}

  /** What the caller has bought, and beside it what test mode gave. */
  @Get()
  async wallet(@VkUser() { vkId }: User): Promise<Wallet & { test: Wallet }> {
    const read = async (isTest: boolean): Promise<Wallet> => ({
      coins: vkId === null ? 0 : await this.orders.coinsOf(vkId, isTest),
      vip: vkId !== null && (await this.subscriptions.has(vkId, 'vip_month', isTest)),
    });
    return { ...(await read(false)), test: await read(true) };
  }
}

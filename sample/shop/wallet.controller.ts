import { Controller, Get, UseGuards } from '@nestjs/common';
import { VkLaunch, VkLaunchGuard } from 'nestjs-vk-auth';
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
  async wallet(@VkLaunch('vk_user_id') vkId: number): Promise<Wallet & { test: Wallet }> {
    const read = async (isTest: boolean): Promise<Wallet> => ({
      coins: await this.orders.coinsOf(vkId, isTest),
      vip: await this.subscriptions.has(vkId, 'vip_month', isTest),
    });
    return { ...(await read(false)), test: await read(true) };
  }
}

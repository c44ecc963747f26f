import { Controller, Get, UseGuards } from '@nestjs/common';
import { VkLaunchGuard, VkUser } from 'nestjs-vk-auth';
import type { User } from '../users/users.service.js';
import type { Order } from './order.entity.js';
import { Orders } from './orders.service.js';
import { type Running, Subscriptions } from './subscriptions.service.js';
import { Wallets } from './wallets.service.js';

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
    private readonly wallets: Wallets,
  ) {}

  /** What the caller has bought, and beside it what test mode gave. */
  @Get()
  async wallet(@VkUser() { vkId }: User): Promise<Wallet & { test: Wallet }> {
    const read = async (isTest: boolean): Promise<Wallet> => ({
      coins: vkId === null ? 0 : await this.wallets.coinsOf(vkId, isTest),
      vip: (await this.vipOf(vkId, isTest)) !== undefined,
    });
    return { ...(await read(false)), test: await read(true) };
  }

  /** The caller's running subscription: the live one, else that of test mode. */
  @Get('subscription')
  async subscription(@VkUser() { vkId }: User): Promise<{ subscription: Running | null }> {
    const found = (await this.vipOf(vkId, false)) ?? (await this.vipOf(vkId, true));
    return { subscription: found ?? null };
  }

  @Get('orders')
  async recent(@VkUser() { vkId }: User): Promise<{ orders: Order[] }> {
    return { orders: vkId === null ? [] : await this.orders.recent(vkId) };
  }

  private async vipOf(vkId: number | null, isTest: boolean): Promise<Running | undefined> {
    return vkId === null ? undefined : this.subscriptions.find(vkId, 'vip_month', isTest);
  }
}

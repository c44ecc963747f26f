import { Controller, Get, UseGuards } from '@nestjs/common';
import { VkLaunchGuard, VkUser } from 'nestjs-vk-auth';
import type { User } from '../users/users.service.js';
import type { Order } from './order.entity.js';
import { Orders, type Owned } from './orders.service.js';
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
    const running = vkId === null ? [] : await this.subscriptions.running(vkId);
    const read = async (isTest: boolean): Promise<Wallet> => ({
      coins: vkId === null ? 0 : await this.wallets.coinsOf(vkId, isTest),
      vip: running.some((one) => one.isTest === isTest),
    });
    return { ...(await read(false)), test: await read(true) };
  }

  /** Every running subscription of the caller: the live ones, and then those of test mode. */
  @Get('subscriptions')
  async running(@VkUser() { vkId }: User): Promise<{ subscriptions: Running[] }> {
    return { subscriptions: vkId === null ? [] : await this.subscriptions.running(vkId) };
  }

  /** The first of those, for an app with one plan. */
  @Get('subscription')
  async subscription(
    @VkUser() user: User,
  ): Promise<{ subscription: Pick<Running, 'id' | 'isEnding'> | null }> {
    const [first] = (await this.running(user)).subscriptions;
    return { subscription: first ? { id: first.id, isEnding: first.isEnding } : null };
  }

  @Get('items')
  async items(@VkUser() { vkId }: User): Promise<{ items: Owned[] }> {
    return { items: vkId === null ? [] : await this.orders.owned(vkId) };
  }

  @Get('orders')
  async recent(@VkUser() { vkId }: User): Promise<{ orders: Order[] }> {
    return { orders: vkId === null ? [] : await this.orders.recent(vkId) };
  }
}

import { Controller, Get, Post, UseGuards } from '@nestjs/common';
import { VkLaunchGuard, VkUser } from 'nestjs-vk-auth';
import { VipGuard } from './shop/vip.guard.js';
import { Wallets } from './shop/wallets.service.js';
import type { User } from './users/users.service.js';

/** What the shop's goods are for. */
@Controller('game')
@UseGuards(VkLaunchGuard)
export class GameController {
  constructor(private readonly wallets: Wallets) {}

  @Post('hint')
  async hint(@VkUser() user: User): Promise<{ hint: string }> {
    await this.wallets.spend(user, 20);
    return { hint: 'Look behind the waterfall.' };
  }

  @Get('lounge')
  @UseGuards(VipGuard)
  lounge(): { greeting: string } {
    return { greeting: 'Welcome to the VIP lounge.' };
  }
}

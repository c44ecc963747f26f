import { BadRequestException, Body, Controller, Get, Post, UseGuards } from '@nestjs/common';
import {
  VkLaunch,
  VkLaunchGuard,
  type VkLaunchParams,
  VkMiniAppAuthenticator,
  VkUser,
} from 'nestjs-vk-auth';
import { type User, Users } from './users.service.js';

@Controller('profile')
@UseGuards(VkLaunchGuard)
export class ProfileController {
  constructor(
    private readonly users: Users,
    private readonly vk: VkMiniAppAuthenticator,
  ) {}

  @Get()
  profile(@VkUser() user: User): User {
    return user;
  }

  /** Takes the reply to `VKWebAppGetPhoneNumber`, as VK Bridge gave it. */
  @Post('phone')
  savePhone(
    @VkLaunch() launch: VkLaunchParams,
    @VkUser() user: User,
    @Body() reply: unknown,
  ): Promise<User> {
    const phone = this.vk.verifyPhoneNumber(launch, reply);
    if (phone === null) throw new BadRequestException('VK did not sign this number for this user');
    return this.users.savePhone(user, phone);
  }
}

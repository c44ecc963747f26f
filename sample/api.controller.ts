import { Controller, Get, Post, UseGuards } from '@nestjs/common';
import { VkGroupRole, VkLaunch, VkLaunchGuard, type VkLaunchParams, VkUser } from 'nestjs-vk-auth';
import type { User } from './users/users.service.js';

@Controller()
@UseGuards(VkLaunchGuard)
export class ApiController {
  @Get('me')
  me(@VkLaunch() launch: VkLaunchParams): VkLaunchParams {
    return launch;
  }

  @Get('profile')
  profile(@VkUser() user: User): User {
    return user;
  }

  @Post('groups/:groupId/admin')
  @VkGroupRole(['admin'], { groupParam: 'groupId' })
  admin(@VkLaunch('vk_group_id') groupId: number): { groupId: number } {
    return { groupId };
  }
}

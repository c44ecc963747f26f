import { Controller, Get, Post, UseGuards } from '@nestjs/common';
import { VkGroupRole, VkLaunch, VkLaunchGuard, type VkLaunchParams } from 'nestjs-vk-auth';

@Controller()
@UseGuards(VkLaunchGuard)
export class ApiController {
  @Get('me')
  me(@VkLaunch() launch: VkLaunchParams): VkLaunchParams {
    return launch;
  }

  @Post('groups/:groupId/admin')
  @VkGroupRole(['admin'], { groupParam: 'groupId' })
  admin(@VkLaunch('vk_group_id') groupId: number): { groupId: number } {
    return { groupId };
  }
}

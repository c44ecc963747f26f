// The manual's gateway, and routes through which a test drives it and sees what the app sees.
import { Controller, Get, Module, Param, Post, Req } from '@nestjs/common';
import { SkipThrottle } from '@nestjs/throttler';
import { getVkLaunch, VkPublic } from 'nestjs-vk-auth';
import { ChatGateway } from './chat.gateway.js';

@Controller('caller')
@VkPublic()
class CallerController {
  @Get()
  caller(@Req() { ip, protocol, hostname }: Record<string, string>) {
    return { ip, protocol, hostname };
  }

  @Get('headers')
  headers(@Req() { headers }: { headers: object }) {
    return Object.keys(headers);
  }
}

@Controller('chat/:user')
@VkPublic()
@SkipThrottle()
class ChatController {
  constructor(private readonly chat: ChatGateway) {}

  @Post('notices/:text')
  notify(@Param('user') user: string, @Param('text') text: string) {
    this.chat.notify(Number(user), text);
  }

  @Post('question')
  ask(@Param('user') user: string) {
    return this.room(user).timeout(10_000).emitWithAck('question');
  }

  @Post('kick')
  kick(@Param('user') user: string) {
    this.room(user).disconnectSockets();
  }

  @Get('sockets')
  async sockets(@Param('user') user: string) {
    const sockets = await this.room(user).fetchSockets();
    return sockets.map((socket) => ({ vkUserId: getVkLaunch(socket)?.vk_user_id ?? null }));
  }

  private room(user: string) {
    return this.chat.server.to(`user:${user}`);
  }
}

@Module({ controllers: [CallerController, ChatController], providers: [ChatGateway] })
export class ChatModule {}

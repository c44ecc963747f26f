// The server under load. It has a process of its own, apart from the clients.
import { createHmac, createSecretKey } from 'node:crypto';
import { Controller, type ExecutionContext, Get, Module, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ExpressAdapter } from '@nestjs/platform-express';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import type { IncomingMessage } from 'node:http';
import {
  VkAuthModule,
  VkLaunch,
  VkLaunchGuard,
  type VkLaunchParams,
  VkSocketAuth,
} from 'nestjs-vk-auth';
import type { WebSocket } from 'ws';
import { APP } from './launches.js';
import { heapUsed } from './measure.js';

const KEY = createSecretKey(APP.appSecret, 'utf8');

@Controller()
class BenchController {
  @Get('open')
  open(): object {
    return { id: 100_000_000 };
  }

  /** The floor: a guard that computes one HMAC and does nothing else. */
  @Get('floor')
  @UseGuards({
    canActivate: (context: ExecutionContext) => {
      const { authorization = '' } = context.getArgByIndex<IncomingMessage>(0).headers;
      return createHmac('sha256', KEY).update(authorization).digest('base64url') !== '';
    },
  })
  floor(): object {
    return { id: 100_000_000 };
  }

  @Get('guarded')
  @UseGuards(VkLaunchGuard)
  guarded(): object {
    return { id: 100_000_000 };
  }

  @Get('injected')
  @UseGuards(VkLaunchGuard)
  injected(@VkLaunch() launch: VkLaunchParams): object {
    return { id: launch.vk_user_id };
  }

  @Get('heap')
  heap(): number {
    return heapUsed();
  }
}

@WebSocketGateway()
@UseGuards(VkLaunchGuard)
class BenchGateway {
  constructor(private readonly vkSockets: VkSocketAuth) {}

  handleConnection(client: WebSocket, request: IncomingMessage): void {
    this.vkSockets.accept(client, request);
  }

  @SubscribeMessage('me')
  me(@VkLaunch('vk_user_id') id: number): object {
    return { id };
  }
}

@Module({
  imports: [VkAuthModule.forRoot(APP)],
  controllers: [BenchController],
  providers: [BenchGateway],
})
class BenchModule {}

const adapter = process.argv[2] === 'Fastify' ? new FastifyAdapter() : new ExpressAdapter();
const app = await NestFactory.create(BenchModule, adapter, { logger: false });
app.useWebSocketAdapter(new WsAdapter(app));
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.send?.(await app.getUrl());

// The server under load. It has a process of its own, apart from the clients.
import {
  type CanActivate,
  Controller,
  createParamDecorator,
  type ExecutionContext,
  Get,
  Module,
  type Type,
  UseGuards,
} from '@nestjs/common';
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
  VkMiniAppAuthenticator,
  VkSocketAuth,
} from 'nestjs-vk-auth';
import type { WebSocket } from 'ws';
import { APP } from './launches.js';
import { heapUsed, shuffled } from './measure.js';
import { plainVerify } from './plain.js';

interface Request extends IncomingMessage {
  launch?: object | undefined;
}

/** The least that a hand-written guard can do. It leaves its result on the request. */
const guardAround = (check: (header: string) => object | undefined): CanActivate => ({
  canActivate(context) {
    const request = context.getArgByIndex<Request>(0);
    request.launch = check(request.headers.authorization ?? '');
    return request.launch !== undefined;
  },
});

const Launch = createParamDecorator(
  (_, context: ExecutionContext) => context.getArgByIndex<Request>(0).launch,
);

const authenticator = new VkMiniAppAuthenticator(APP);
const plain = guardAround((header) => plainVerify(header.slice('Bearer '.length)));
const bare = guardAround((header) => {
  const result = authenticator.verify(header);
  return result.ok ? result.params : undefined;
});

@Controller('open')
class OpenController {
  @Get()
  get(): object {
    return { id: 100_000_000 };
  }
}

function guarded(
  path: string,
  guard: CanActivate | Type,
  launchOf: () => ParameterDecorator,
): Type {
  @Controller(path)
  class GuardedController {
    @Get()
    @UseGuards(guard)
    get(@launchOf() launch: VkLaunchParams): object {
      return { id: launch.vk_user_id };
    }
  }
  return GuardedController;
}

// Express tries its routes in turn, so each process has them in another order.
const routes = shuffled([
  OpenController,
  guarded('plain', plain, Launch),
  guarded('bare', bare, Launch),
  guarded('twin', bare, Launch),
  guarded('ours', VkLaunchGuard, VkLaunch),
]);

@Controller()
class UsageController {
  @Get('cpu')
  cpu(): number {
    const { user, system } = process.cpuUsage();
    return user + system;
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
  controllers: [...routes, UsageController],
  providers: [BenchGateway],
})
class BenchModule {}

const adapter = process.argv[2] === 'Fastify' ? new FastifyAdapter() : new ExpressAdapter();
const app = await NestFactory.create(BenchModule, adapter, { logger: false });
app.useWebSocketAdapter(new WsAdapter(app));
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.send?.(await app.getUrl());

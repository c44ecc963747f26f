import { ApolloDriver } from '@nestjs/apollo';
import {
  Controller,
  Get,
  Inject,
  Injectable,
  Req,
  Scope,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { getVkLaunch, VkAuthModule, VkLaunchGuard, VkPublic } from 'nestjs-vk-auth';
import { ADAPTERS, boot, GLOBAL_GUARD, slow } from '../support/apps.js';
import { post } from '../support/graphql-client.js';
import { APP, forged, HOUR, launch, setClock } from '../support/launches.js';
import { bootGateway } from '../support/socket-app.js';

const idOf = (source) => getVkLaunch(source)?.vk_user_id ?? null;

@Injectable({ scope: Scope.REQUEST })
class Session {
  constructor(@Inject(REQUEST) private request) {}
  id = () => idOf(this.request);
}

@Controller()
class AppController {
  constructor(@Inject(Session) private session) {}

  @Get('me')
  me(@Req() request) {
    return [idOf(request), idOf(request.raw ?? request), this.session.id()];
  }

  @Get('open')
  @VkPublic()
  open(@Req() request) {
    return [idOf(request)];
  }

  @Get('fail')
  @UseFilters({ catch: (_, host) => host.getArgByIndex(1).send([idOf(host)]) })
  fail() {
    throw new Error();
  }
}

@Resolver()
class AppResolver {
  constructor(@Inject(Session) private session) {}

  @Query()
  me() {
    return this.session.id();
  }

  @Query()
  @UseFilters({ catch: (_, host) => idOf(host) })
  fail() {
    throw new Error();
  }
}

let server;
afterEach(() => server?.close().then(() => (server = undefined)));

test.each(ADAPTERS)("takes a request and a filter's host on %s", async (adapter) => {
  const typeDefs = 'type Query { me: Int fail: Int }';
  const imports = [
    VkAuthModule.forRoot(APP),
    GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs }),
  ];
  const providers = [Session, AppResolver, GLOBAL_GUARD];
  server = await boot({ imports, controllers: [AppController], providers }, { adapter });
  await server.get('/me', launch()).expect(200, [42, 42, 42]);
  await server.get('/open', launch()).expect(200, [null]);
  await server.get('/fail', launch()).expect(200, [42]);
  await server.get('/fail', forged()).expect(200, [null]);
  expect(await post(server, '{ me fail }', launch())).toEqual({ data: { me: 42, fail: 42 } });
});

test("takes a gateway filter's host", async () => {
  @WebSocketGateway()
  @UseGuards(VkLaunchGuard)
  @UseInterceptors(slow)
  @UseFilters({ catch: (_, host) => host.getArgByIndex(0).emit('reply', { id: idOf(host) }) })
  class Failing {
    @SubscribeMessage('fail')
    fail() {
      throw new Error();
    }

    @SubscribeMessage('fail openly')
    @VkPublic()
    open() {
      throw new Error();
    }
  }
  server = await bootGateway('socket.io', { extra: [Failing] });
  const { query, params } = launch();
  setClock(params.vk_ts.getTime() + HOUR);
  const { call } = await server.connect(query);
  const calls = [call('fail', 'a'), call('fail openly', 'a'), call('fail', {}), call('fail', {})];
  expect(await Promise.all(calls)).toEqual([42, null, 42, 42]);
  setClock(Date.now() + 1);
  expect(await call('fail', 'a')).toBeNull();
});

test('finds nothing in what a client can send', () => {
  const { params } = launch();
  for (const source of [undefined, {}, { req: 1 }, { headers: {}, launch: params, user: params }]) {
    expect(getVkLaunch(source)).toBeUndefined();
  }
});

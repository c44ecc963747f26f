import { promisify } from 'node:util';
import { jest } from '@jest/globals';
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
import { Test } from '@nestjs/testing';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { getVkLaunch, VkAuthModule, VkLaunchGuard, VkPublic, VkSocketAuth } from 'nestjs-vk-auth';
import { CallerFinder } from '../../lib/guard/caller.finder.js';
import { ADAPTERS, boot, GLOBAL_GUARD, slow } from '../support/apps.js';
import { post } from '../support/graphql-client.js';
import { APP, expired, forged, HOUR, launch, OTHER_APP, setClock } from '../support/launches.js';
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

describe.each(['socket.io', 'ws'])('a socket on %s', (kind) => {
  const loadUser = async ({ vk_user_id: id }) => (id === 500 ? JSON.parse('') : id !== 13);

  /** The server's side of each socket, refused or not. */
  async function start(auth) {
    server = await bootGateway(kind, { handshake: true, auth });
    const check = jest.spyOn(CallerFinder.prototype, 'find');
    return () => check.mock.calls[0][0].getArgByIndex(0);
  }

  test.each([{}, { loadUser }])(
    'has its launch once accepted, for no handler (%#)',
    async (auth) => {
      const socket = await start(auth);
      const { call } = await server.connect(launch().query);
      expect([await call('guarded'), idOf(socket())]).toEqual([42, 42]);
      expect(JSON.stringify(socket().data ?? {})).toBe('{}');
      expect([await call('forgotten'), await call('open')]).toEqual([
        'Internal server error',
        null,
      ]);
    },
  );

  test.each([
    ['forged', forged()],
    ['expired', expired()],
    ['banned', launch({ vk_user_id: 13 })],
    ['not loaded', launch({ vk_user_id: 500 })],
  ])('has none when it is %s', async (_, { query }) => {
    const socket = await start({ loadUser });
    await (
      await server.connect(query)
    ).refused;
    expect(idOf(socket())).toBeNull();
  });
});

test('a socket has no launch while loadUser decides, nor after a later refusal', async () => {
  const middlewareOf = async (options) => {
    const module = Test.createTestingModule({ imports: [VkAuthModule.forRoot(options)] });
    return promisify((await module.compile()).get(VkSocketAuth).middleware());
  };
  const ours = await middlewareOf({ ...APP, loadUser: async () => ({}) });
  const others = await middlewareOf(OTHER_APP);
  const socket = { handshake: { auth: { launchParams: launch().query } } };
  const accepted = ours(socket);
  expect([idOf(socket), await accepted, idOf(socket)]).toEqual([null, undefined, 42]);
  await expect(others(socket)).rejects.toThrow('Invalid VK launch');
  expect(idOf(socket)).toBeNull();
});

test('finds nothing in what a client can send', () => {
  const { params, query } = launch();
  const socket = { handshake: { auth: { launchParams: query } }, data: { launch: params } };
  for (const source of [
    undefined,
    socket,
    {},
    { req: 1 },
    { headers: {}, launch: params, user: params },
  ]) {
    expect(getVkLaunch(source)).toBeUndefined();
  }
});

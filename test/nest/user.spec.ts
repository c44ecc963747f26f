import { setTimeout as sleep } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, GoneException, Req, UseGuards } from '@nestjs/common';
import { Context, GraphQLModule, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { MercuriusDriver } from '@nestjs/mercurius';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import {
  VkAuthModule,
  VkGroupRole,
  VkLaunch,
  VkLaunchGuard,
  VkOptional,
  VkPublic,
  VkUser,
} from 'nestjs-vk-auth';
import { EMPTY, of } from 'rxjs';
import request from 'supertest';
import { ADAPTERS, boot, GLOBAL_GUARD, headersOf } from '../support/apps.js';
import { connect, outcomeOf, post } from '../support/graphql-client.js';
import { APP, forged, launch, member, pairsOf } from '../support/launches.js';
import { bootGateway } from '../support/socket-app.js';

const [BANNED, BROKEN] = [launch({ vk_user_id: 13 }), launch({ vk_user_id: 500 })];
const now = new Date();
let server, loadUser;
beforeEach(() => {
  loadUser = jest.fn(async ({ vk_user_id: id }) => {
    await sleep(20);
    if (id === 500) throw new Error('The database is down.');
    return id === 13 ? null : { name: `user ${id}` };
  });
});
afterEach(() => server.close());

class ArrowPipe {
  transform = (value) => value.name ?? value.vk_user_id;
}

@Controller()
class UserController {
  @Get('me')
  @UseGuards(VkLaunchGuard, VkLaunchGuard)
  me(@VkUser() user, @Req() request) {
    return { user, same: request.user === user };
  }

  @Get('optional')
  @VkOptional()
  optional(@VkUser() user) {
    return { user };
  }

  @Get('open')
  @VkPublic()
  open(@VkUser() user) {
    return { user };
  }

  @Get('admin')
  @VkGroupRole(['admin'], { groupId: 7 })
  admin(@VkUser({ transform: (user) => user.name }) name) {
    return { name };
  }

  @Get('member')
  @VkOptional()
  member(@VkUser('name') name, @VkUser('name', { transform: (one) => one?.length }) length) {
    return { name, length };
  }

  @Get('arrow')
  arrow(@VkUser(ArrowPipe) user, @VkLaunch(ArrowPipe) params) {
    return { user, params };
  }

  @Get('request')
  request(@Req() { user }) {
    return { user };
  }
}

describe.each(ADAPTERS)('%s', (adapter) => {
  async function start(options, providers = [GLOBAL_GUARD], prepare = undefined) {
    const imports = [VkAuthModule.forRoot({ ...APP, ...options })];
    server = await boot(
      { imports, controllers: [UserController], providers },
      { adapter, prepare },
    );
  }

  test("@VkUser('name') gives that member, or nothing on an anonymous call", async () => {
    await start({ loadUser });
    await server.get('/member', launch()).expect(200, { name: 'user 42', length: 7 });
    await server.get('/member').expect(200, {});
  });

  test('both decorators take a pipe whose transform is a property', async () => {
    await start({ loadUser });
    await server.get('/arrow', launch()).expect(200, { user: 'user 42', params: 42 });
  });

  test('the user is loaded once, and is request.user too', async () => {
    await start({ loadUser });
    await server.get('/me', launch()).expect(200, { user: { name: 'user 42' }, same: true });
    expect(loadUser.mock.calls).toEqual([[expect.objectContaining({ vk_user_id: 42 })]]);
    await server.get('/optional', launch()).expect(200, { user: { name: 'user 42' } });
    await server.get('/admin', member('admin', 7)).expect(200, { name: 'user 42' });
  });

  test('never for a public, anonymous or refused call', async () => {
    await start({ loadUser });
    await server.get('/open', launch()).expect(200, {});
    await server.get('/optional').expect(200, {});
    await server.get('/me', forged()).expect(401);
    await server.get('/admin', launch()).expect(403);
    expect(loadUser).not.toHaveBeenCalled();
  });

  test('null, undefined and false refuse, however they come, and other values pass', async () => {
    await start({ loadUser });
    for (const value of [null, undefined, false, Promise.resolve(false), of(null), EMPTY]) {
      loadUser.mockImplementation(() => value);
      for (const path of ['/me', '/optional']) {
        await server.get(path, launch()).expect(403, {
          statusCode: 403,
          error: 'Forbidden',
          message: 'This user may not use the app',
          errorCode: 'VK_USER_REFUSED',
        });
      }
    }
    for (const value of [0, of(0), { then: (give) => give(0) }]) {
      loadUser.mockImplementation(() => value);
      await server.get('/me', launch()).expect(200, { user: 0, same: true });
    }
  });

  test.each([
    ['an empty array', []],
    ['0', 0],
    ['an empty string', ''],
  ])('%s passes for a user, with one warning', async (words, user) => {
    await start({ loadUser: async () => user });
    for (let i = 0; i < 3; i++) await server.get('/me', launch()).expect(200, { user, same: true });
    expect(server.logged('warn')).toEqual([
      expect.stringMatching(`^loadUser gave ${words}, .*return null`),
    ]);
  });

  test('other users, and refusals, give no warning', async () => {
    await start({ loadUser });
    for (const user of [[{}], {}, 1, '0', true, null, false]) {
      loadUser.mockImplementation(() => user);
      await server.get('/me', launch()).expect(user ? 200 : 403);
    }
    expect(server.logged('warn')).toEqual([]);
  });

  test('what it throws goes to Nest unchanged', async () => {
    await start({ loadUser });
    await server.get('/me', BROKEN).expect(500);
    await server.get('/optional', BROKEN).expect(500);
    loadUser.mockImplementation(() => {
      throw new GoneException();
    });
    await server.get('/me', launch()).expect(410);
  });

  test('without loadUser, @VkUser() says so and request.user is left alone', async () => {
    const earlier = { canActivate: (context) => !!(context.getArgByIndex(0).user = 'own') };
    await start({}, [], (app) => app.useGlobalGuards(earlier, app.get(VkLaunchGuard)));
    await server.get('/request', launch()).expect(200, { user: 'own' });
    for (const path of ['/me', '/open']) await server.get(path, launch()).expect(500);
    expect(server.logged('error')).toEqual(Array(2).fill(expect.stringContaining('loadUser')));
  });

  test('a forgotten guard is a 500', async () => {
    await start({ loadUser }, []);
    await server.get('/optional', launch()).expect(500);
    expect(server.logged('error').join()).toMatch(
      /@VkUser.*UserController\.optional.*VkLaunchGuard/,
    );
  });
});

@Resolver('Post')
class UserResolver {
  @Query()
  me(@VkUser() user) {
    return user.name;
  }

  @Query()
  post(@Context() { req, request }) {
    return { onRequest: (req ?? request)?.user?.name };
  }

  @ResolveField()
  viewer(@VkUser() user) {
    return user.name;
  }
}

describe.each([
  ['Apollo', 'express', { driver: ApolloDriver, subscriptions: { 'graphql-ws': true } }],
  ['Mercurius', 'fastify', { driver: MercuriusDriver, subscription: { fullWsTransport: true } }],
])('%s', (_, adapter, options) => {
  const typeDefs =
    'type Query { me: String post: Post } type Post { viewer: String onRequest: String }';
  const query = '{ a: me b: me post { viewer onRequest } }';
  const name = 'user 42';
  async function start(auth = {}, more = {}) {
    const imports = [
      VkAuthModule.forRoot({ ...APP, loadUser, ...auth }),
      GraphQLModule.forRoot({ ...options, ...more, typeDefs }),
    ];
    server = await boot({ imports, providers: [UserResolver, GLOBAL_GUARD] }, { adapter });
  }

  test.each([{}, { getCredential: () => pairsOf(launch({ vk_ts: now }).query) }])(
    'an operation loads its user once (%j)',
    async (auth) => {
      await start(auth);
      expect(await post(server, query, launch())).toEqual({
        data: { a: name, b: name, post: { viewer: name, onRequest: name } },
      });
      expect(loadUser).toHaveBeenCalledTimes(1);
    },
  );

  test.each([
    { 'sec-websocket-key': 'x' },
    { upgrade: 'websocket', 'sec-websocket-protocol': 'graphql-transport-ws' },
  ])('request.user is set whatever headers the client chooses (%j)', async (headers) => {
    await start();
    const { body } = await request(server.url)
      .post('/graphql')
      .set({ ...headers, ...headersOf(launch()) })
      .send({ query: '{ post { onRequest } }' });
    expect(body).toEqual({ data: { post: { onRequest: name } } });
  });

  test("a socket's upgrade request, which outlives the launch, gets no user", async () => {
    await start(
      {},
      { context: (source) => ({ req: source.extra?.request ?? source.req ?? source }) },
    );
    const call = connect(server, {}, headersOf(launch()));
    expect(await call('post { viewer onRequest }', 'query')).toEqual({
      viewer: name,
      onRequest: null,
    });
  });

  test('a refused user gets nothing, also on a socket that is open', async () => {
    await start();
    const reply = await post(server, query, BANNED);
    expect([outcomeOf(reply), reply.data]).toEqual([
      'VK_USER_REFUSED',
      { a: null, b: null, post: null },
    ]);
    const call = connect(server, headersOf(launch()));
    expect(await call('me', 'query')).toBe(name);
    loadUser.mockImplementation(() => null);
    expect(await call('me', 'query')).toBe('VK_USER_REFUSED');
  });
});

@WebSocketGateway()
@UseGuards(VkLaunchGuard, VkLaunchGuard)
class UserGateway {
  @SubscribeMessage('user')
  user(@VkUser() user) {
    return { event: 'reply', data: { id: user.name } };
  }
}

describe.each(['socket.io', 'ws'])('%s', (kind) => {
  const start = async (auth = {}, handshake = true) =>
    (server = await bootGateway(kind, {
      handshake,
      auth: { loadUser, ...auth },
      extra: [UserGateway],
    }));

  test('each message loads its user once, so a ban holds on an open socket', async () => {
    await start();
    const client = await server.connect(launch().query);
    expect(await client.call('user')).toBe('user 42');
    expect(loadUser).toHaveBeenCalledTimes(2); // The connection, and the message.
    loadUser.mockImplementation(() => false);
    expect(await client.call('user')).toBe('VK_USER_REFUSED');
    expect(await client.call('lenient')).toBeNull();
  });

  test('an empty result gives one warning, for the connection and its messages', async () => {
    await start({ loadUser: () => [] });
    const client = await server.connect(launch().query);
    expect([await client.call('guarded'), await client.call('guarded')]).toEqual([42, 42]);
    expect(server.logged('warn')).toEqual([expect.stringContaining('an empty array')]);
  });

  test('overlapping messages with their own credentials get their own users', async () => {
    await start({ getCredential: (context) => context.switchToWs().getData() }, false);
    const client = await server.connect();
    const calls = [1, 2, 3].map((id) => client.call('user', launch({ vk_user_id: id }).query));
    expect(await Promise.all(calls)).toEqual(['user 1', 'user 2', 'user 3']);
  });

  test.each([
    [BANNED, { code: 1008, errorCode: 'VK_USER_REFUSED' }, { errorCode: 'VK_USER_REFUSED' }, 0],
    [BROKEN, { code: 1011, errorCode: 'Internal Server Error' }, { statusCode: 500 }, 1],
  ])('a client that is not let in gets no broadcast (%#)', async ({ query }, ws, io, errors) => {
    await start();
    const broadcasts = setInterval(() => server.gateway.broadcast(), 2);
    const client = await server.connect(query);
    const refusal = await client.refused;
    clearInterval(broadcasts);
    expect(refusal).toMatchObject(kind === 'ws' ? ws : io);
    expect(JSON.stringify(refusal)).not.toContain('database');
    expect(client.events).toEqual([]);
    expect(server.logged('error')).toEqual(Array(errors).fill(expect.stringContaining('database')));
  });
});

test('ws: accept gives the params at once, and what is sent meanwhile comes later', async () => {
  let accept;
  const auth = { loadUser: () => new Promise((resolve) => (accept = resolve)) };
  server = await bootGateway('ws', { handshake: true, auth });
  const client = await server.connect(launch().query);
  expect(server.gateway.accepted).toEqual([expect.objectContaining({ vk_user_id: 42 })]);
  server.gateway.broadcast();
  accept({});
  await client.next();
  expect(client.events).toEqual(['news']);
});

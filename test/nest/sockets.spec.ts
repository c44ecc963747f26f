import { jest } from '@jest/globals';
import { UseFilters, UseGuards, UseInterceptors } from '@nestjs/common';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkLaunch, VkLaunchGuard, VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { headersOf } from '../support/apps.js';
import { expired, forged, HOUR, launch, member, pairsOf, setClock } from '../support/launches.js';
import { ROUTE_TABLE } from '../support/route-table.js';
import { bootGateway } from '../support/socket-app.js';

let server;
afterEach(() => server.close());

describe.each(['socket.io', 'ws'])('%s', (kind) => {
  test.each([false, true])('messages follow the route table (APP_GUARD: %s)', async (global) => {
    server = await bootGateway(kind, { global });
    for (const { route, caller, launch, outcome } of ROUTE_TABLE) {
      const client = await server.connect(launch?.query);
      expect({ route, caller, outcome: await client.call(route) }).toEqual({
        route,
        caller,
        outcome,
      });
      expect(client.events).toEqual([typeof outcome === 'string' ? 'exception' : 'reply']);
    }
  });

  test('reads the header too, in the documented order', async () => {
    server = await bootGateway(kind, { handshake: true });
    const header = headersOf(launch({ vk_user_id: 1 }));
    expect(await (await server.connect(undefined, header)).call('guarded')).toBe(1);
    expect(await (await server.connect(launch().query, header)).call('guarded')).toBe(
      kind === 'ws' ? 1 : 42,
    );
  });

  test('a client refused at the handshake is told why, and gets no broadcast', async () => {
    server = await bootGateway(kind, { handshake: true });
    const good = await server.connect(launch().query);
    for (const [bad, errorCode] of [
      [undefined, 'VK_LAUNCH_INVALID'],
      [forged(), 'VK_LAUNCH_INVALID'],
      [expired(), 'VK_LAUNCH_EXPIRED'],
    ]) {
      const client = await server.connect(bad?.query);
      server.gateway.broadcast();
      await good.next();
      expect(await client.refused).toMatchObject(
        kind === 'ws' ? { code: 1008, errorCode } : { errorCode },
      );
      expect(client.events).toEqual([]);
    }
    expect(good.events).toEqual(['news', 'news', 'news']);
    expect(server.logged('debug')).toHaveLength(3);
  });

  test('a launch expires on an open socket', async () => {
    server = await bootGateway(kind, { handshake: true });
    const { query, params } = launch();
    setClock(params.vk_ts.getTime() + HOUR);
    const client = await server.connect(query);
    expect([await client.call('guarded', 'a'), await client.call('lenient', 'a')]).toEqual([
      42, 42,
    ]);
    setClock(Date.now() + 1);
    expect([await client.call('guarded', 'a'), await client.call('lenient', 'a')]).toEqual([
      'VK_LAUNCH_EXPIRED',
      null,
    ]);
  });

  test("one handler's launch does not reach another on the same socket", async () => {
    server = await bootGateway(kind);
    const client = await server.connect(launch().query);
    expect(await client.call('guarded')).toBe(42);
    expect(await client.call('open')).toBeNull();
    expect(await client.call('forgotten')).toBe('Internal server error');
  });

  test('a message is verified once', async () => {
    server = await bootGateway(kind, { global: true });
    const client = await server.connect(member('admin', 7).query);
    await client.call('open');
    const verify = jest.spyOn(server.app.get(VkMiniAppAuthenticator), 'verify');
    expect(await client.call('admin')).toBe(42);
    expect(verify).toHaveBeenCalledTimes(1);
  });

  test('concurrent users each get their own launch', async () => {
    server = await bootGateway(kind, { handshake: true });
    const ids = Array.from({ length: 20 }, (_, i) => i + 1);
    const clients = await Promise.all(
      ids.map((id) => server.connect(launch({ vk_user_id: id }).query)),
    );
    expect(await Promise.all(clients.map((client) => client.call('slow')))).toEqual(ids);
  });

  test('so do overlapping messages that carry their own credentials', async () => {
    server = await bootGateway(kind, {
      auth: { getCredential: (context) => context.switchToWs().getData() },
    });
    const client = await server.connect();
    const credentials = [
      launch({ vk_user_id: 1 }).query,
      '',
      pairsOf(launch({ vk_user_id: 2 }).query),
      launch().query,
    ];
    expect(await Promise.all(credentials.map((data) => client.call('slow', data)))).toEqual([
      1,
      null,
      2,
      42,
    ]);
  });

  test('a message body is neither a credential nor a route parameter', async () => {
    server = await bootGateway(kind);
    const { query, params } = launch();
    const body = {
      ok: true,
      params,
      headers: headersOf(launch()),
      handshake: { auth: { launchParams: query } },
    };
    const stranger = await server.connect();
    expect([await stranger.call('guarded', body), await stranger.call('optional', body)]).toEqual([
      'VK_LAUNCH_INVALID',
      null,
    ]);
    const admin = await server.connect(member('admin', 7).query);
    expect(await admin.call('byParam', { groupId: 7, params: { groupId: 7 } })).toBe(
      'VK_ROLE_REQUIRED',
    );
  });
});

test('a handler that two gateways inherit is not guarded in one by the other', async () => {
  class Base {
    @SubscribeMessage('me')
    me(@VkLaunch('vk_user_id') id) {
      return { event: 'reply', data: { id } };
    }
  }
  @WebSocketGateway()
  @UseGuards(VkLaunchGuard)
  class Guarded extends Base {}
  @WebSocketGateway()
  class Forgotten extends Base {}

  server = await bootGateway('socket.io', { extra: [Guarded, Forgotten] });
  const client = await server.connect(launch().query);
  const outcomes = await Promise.all([client.call('me'), client.next()]);
  expect(outcomes.sort()).toEqual([42, 'Internal server error']);
});

test("a gateway's filter finds the reason in the exception's cause", async () => {
  @WebSocketGateway()
  @UseGuards(VkLaunchGuard)
  @UseFilters({
    catch: ({ cause }, host) => host.getArgByIndex(0).emit('reply', { id: cause.reason }),
  })
  class Filtered {
    @SubscribeMessage('filtered')
    filtered() {}
  }
  server = await bootGateway('socket.io', { extra: [Filtered] });
  expect(await (await server.connect(forged().query)).call('filtered')).toBe('bad_signature');
});

test('socket.io takes the object from VK Bridge', async () => {
  server = await bootGateway('socket.io', { handshake: true });
  const client = await server.connect({ ...pairsOf(launch().query), vk_user_id: 42 });
  expect(await client.call('guarded')).toBe(42);
});

test('the handshake uses getCredential too', async () => {
  const getCredential = (context) => context.switchToWs().getClient().handshake.headers.cookie;
  server = await bootGateway('socket.io', { handshake: true, auth: { getCredential } });
  expect(await (await server.connect(undefined, { cookie: launch().query })).call('guarded')).toBe(
    42,
  );
  expect(await (await server.connect(launch().query)).refused).toMatchObject({
    errorCode: 'VK_LAUNCH_INVALID',
  });
});

test('accept gives the params or null, and a URL without a launch is missing', async () => {
  server = await bootGateway('ws', { handshake: true });
  await (await server.connect(launch().query)).call('guarded');
  await (
    await server.connect('room=1')
  ).refused;
  expect(server.gateway.accepted).toEqual([expect.objectContaining({ vk_user_id: 42 }), null]);
  expect(server.logged('debug')).toEqual([expect.stringContaining('missing')]);
});

test('two gateways with one class name each get the launch, and a third no guard', async () => {
  function named(event, ...guards) {
    @WebSocketGateway()
    @UseGuards(...guards)
    class Twin {
      @SubscribeMessage(event)
      me(@VkLaunch('vk_user_id') id) {
        return { event: 'reply', data: { id } };
      }
    }
    return Twin;
  }
  const extra = [named('first', VkLaunchGuard), named('second', VkLaunchGuard), named('third')];
  server = await bootGateway('socket.io', { extra });
  const client = await server.connect(launch().query);
  const outcomes = [];
  for (const event of ['first', 'second', 'third']) outcomes.push(await client.call(event));
  expect(outcomes).toEqual([42, 42, 'Internal server error']);
});

test("what runs after the guard still finds Nest's arguments in their places", async () => {
  const intercept = (context, next) => {
    const [, data, ack] = context.getArgs();
    ack([data, context.switchToWs().getPattern()]);
    return next.handle();
  };
  @WebSocketGateway()
  @UseGuards(VkLaunchGuard)
  @UseInterceptors({ intercept })
  class Acknowledging {
    @SubscribeMessage('acknowledged')
    acknowledged() {}
  }
  server = await bootGateway('socket.io', { extra: [Acknowledging] });
  const { socket } = await server.connect(launch().query);
  expect(await socket.emitWithAck('acknowledged', 'data')).toEqual(['data', 'acknowledged']);
});

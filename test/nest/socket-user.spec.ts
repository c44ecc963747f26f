// What loadUser's delay may and may not change on a socket.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, UseGuards } from '@nestjs/common';
import { WsAdapter } from '@nestjs/platform-ws';
import { MessageBody, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkAuthModule, VkLaunchGuard, VkSocketAuth } from 'nestjs-vk-auth';
import WebSocket from 'ws';
import { boot } from '../support/apps.js';
import { APP, forged, launch } from '../support/launches.js';
import { bootGateway } from '../support/socket-app.js';

let server;
afterEach(() => server.close());

async function until(condition) {
  while (!condition()) await sleep(2);
}

/** A loadUser that answers when the test says so. */
function manualLoads() {
  const loads = [];
  const loadUser = () => new Promise((resolve, reject) => loads.push({ resolve, reject }));
  return { loads, loadUser };
}

describe.each(['socket.io', 'ws'])("a client's messages on %s", (kind) => {
  async function start() {
    const { loads, loadUser } = manualLoads();
    const handled = [];
    @WebSocketGateway()
    @UseGuards(VkLaunchGuard)
    class Game {
      @SubscribeMessage('move')
      move(@MessageBody() step) {
        handled.push(step);
      }

      @SubscribeMessage('piped')
      @UseGuards(VkLaunchGuard)
      piped(@MessageBody({ transform: async (step) => step }) step) {
        handled.push(step);
      }
    }
    server = await bootGateway(kind, { handshake: true, auth: { loadUser }, extra: [Game] });
    async function connect() {
      const connected = server.connect(launch().query);
      const count = loads.length;
      await until(() => loads.length > count);
      loads.pop().resolve({});
      return connected;
    }
    return { loads, handled, connect };
  }

  test('keep their order, though the loads overlap, end backwards, fail or refuse', async () => {
    const { loads, handled, connect } = await start();
    const client = await connect();
    for (const step of [1, 2, 3, 4, 5, 6, 7, 8]) client.call(step % 2 ? 'piped' : 'move', step);
    await until(() => loads.length === 8);
    loads[2].reject(new Error('The database is down.'));
    loads[4].resolve(null);
    for (const load of loads.reverse()) await sleep(1, load.resolve({}));
    await until(() => handled.length === 6);
    expect(handled).toEqual([1, 2, 4, 6, 7, 8]);
  });

  test("do not wait for another client's", async () => {
    const { loads, handled, connect } = await start();
    for (const [i, client] of [await connect(), await connect()].entries()) {
      client.call('move', i + 1);
      await until(() => loads.length > i);
    }
    loads[1].resolve({});
    await until(() => handled.length > 0);
    expect(handled).toEqual([2]);
  });
});

describe('a connection on ws', () => {
  async function start(onConnection, loadUser) {
    const log = [];
    @WebSocketGateway()
    @UseGuards(VkLaunchGuard)
    class Room {
      @Inject(VkSocketAuth) sockets;

      handleConnection(client, request) {
        return onConnection(this.sockets, client, request, log);
      }

      @SubscribeMessage('say')
      say() {
        log.push('said');
      }
    }
    server = await boot(
      { imports: [VkAuthModule.forRoot({ ...APP, loadUser })], providers: [Room] },
      { prepare: (app) => app.useWebSocketAdapter(new WsAdapter(app)) },
    );
    return log;
  }

  async function open({ query }) {
    const socket = new WebSocket(`${server.url.replace('http', 'ws')}/?${query}`);
    const texts = [];
    socket.on('message', (text) => texts.push(String(text)));
    const ended = once(socket, 'close').then(([code]) => [texts, code]);
    await once(socket, 'open');
    return { socket, ended };
  }

  const loadUser = async ({ vk_user_id: id }) => {
    await sleep(10);
    if (id === 500) throw new Error('The database is down.');
    return id !== 13;
  };

  test.each([
    [42, [['room is full'], 4000]],
    [13, [[], 1008]],
  ])('send() and close() after accept, for user %d', async (id, outcome) => {
    await start((sockets, client, request) => {
      sockets.accept(client, request);
      client.send('room is full');
      client.close(4000);
    }, loadUser);
    expect(await (await open(launch({ vk_user_id: id }))).ended).toEqual(outcome);
  });

  test('is not listened to while its close() is held back', async () => {
    const { loads, loadUser } = manualLoads();
    await start((sockets, client, request) => {
      sockets.accept(client, request);
      client.send('bye');
      client.close();
    }, loadUser);
    const { socket, ended } = await open(launch());
    socket.send('{"event":"say"}');
    await sleep(30);
    expect(loads).toHaveLength(1);
    loads[0].resolve({});
    await ended;
  });

  async function join(sockets, client, request, log) {
    const params = await sockets.acceptAsync(client, request);
    log.push(params && params.vk_user_id);
    if (!params) return;
    client.send('welcome');
    client.close(1000);
  }

  test.each([
    ['a user', launch(), loadUser, 42, [['welcome'], 1000]],
    ['a user, with no loadUser', launch(), undefined, 42, [['welcome'], 1000]],
    ['a forged launch', forged(), loadUser, null, [[], 1008]],
    ['a banned user', launch({ vk_user_id: 13 }), loadUser, null, [[], 1008]],
    ['a load that fails', launch({ vk_user_id: 500 }), loadUser, null, [[], 1011]],
  ])('acceptAsync with %s', async (_, caller, load, given, outcome) => {
    const log = await start(join, load);
    expect(await (await open(caller)).ended).toEqual(outcome);
    expect(log).toEqual([given]);
  });

  test('acceptAsync gives null for a client that has left meanwhile', async () => {
    const { loads, loadUser } = manualLoads();
    const log = await start(join, loadUser);
    const { socket, ended } = await open(launch());
    socket.close();
    await ended;
    loads[0].resolve({});
    await until(() => log.length > 0);
    expect(log).toEqual([null]);
  });

  test('acceptAsync answers before the first message is handled', async () => {
    const { loads, loadUser } = manualLoads();
    const log = await start(async (sockets, client, request, log) => {
      log.push((await sockets.acceptAsync(client, request)).vk_user_id);
    }, loadUser);
    const { socket } = await open(launch());
    socket.send('{"event":"say"}');
    await until(() => loads.length === 2);
    for (const load of loads.reverse()) await sleep(5, load.resolve({}));
    await until(() => log.length === 2);
    expect(log).toEqual([42, 'said']);
    socket.close();
  });
});

import { once } from 'node:events';
import { Inject, UseGuards, UseInterceptors } from '@nestjs/common';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway, WebSocketServer } from '@nestjs/websockets';
import {
  getVkLaunch,
  VkAuthModule,
  VkGroupRole,
  VkLaunch,
  VkLaunchGuard,
  VkOptional,
  VkPublic,
  VkSocketAuth,
} from 'nestjs-vk-auth';
import { io } from 'socket.io-client';
import WebSocket from 'ws';
import { boot, GLOBAL_GUARD, slow } from './apps.js';
import { APP } from './launches.js';
import { NEST } from './nest-version.js';
import { GROUP } from './route-table.js';

const reply = (id) => ({ event: 'reply', data: { id: id ?? null } });

// An app's own guard that lets a refused caller through as a guest.
class LenientGuard {
  constructor(@Inject(VkLaunchGuard) private guard) {}
  async canActivate(context) {
    await Promise.resolve(this.guard.canActivate(context)).catch(() => undefined);
    context.getArgByIndex(0).seen = getVkLaunch(context)?.vk_user_id;
    return true;
  }
}

/** `handshake`: whether VkSocketAuth checks connections. `global`: APP_GUARD, which does by itself on Nest 12. */
export async function bootGateway(
  kind,
  { handshake = false, global = false, auth = {}, extra = [] } = {},
) {
  const Guarded = () => UseGuards(...(global && NEST >= 12 ? [] : [VkLaunchGuard]));

  @WebSocketGateway()
  class Gateway {
    @WebSocketServer() server;
    accepted = [];

    constructor(@Inject(VkSocketAuth) private vkSockets) {}

    afterInit(server) {
      if (handshake && kind === 'socket.io') server.use(this.vkSockets.middleware());
    }

    handleConnection(client, request) {
      if (kind !== 'ws') return;
      // Before Nest 12 an exception is only emitted on the server's side of the socket.
      if (NEST < 12) {
        client.on('exception', (data) => client.send(JSON.stringify({ event: 'exception', data })));
      }
      // A client that cannot be closed stays connected, so that the guard is tested by itself.
      if (!handshake) client.close = () => undefined;
      this.accepted.push(this.vkSockets.accept(client, request));
      delete client.close;
    }

    broadcast() {
      if (kind === 'socket.io') this.server.emit('news', {});
      else for (const client of this.server.clients) client.send('{"event":"news","data":{}}');
    }

    @SubscribeMessage('guarded')
    @Guarded()
    guarded(@VkLaunch('vk_user_id') id) {
      return reply(id);
    }

    @SubscribeMessage('optional')
    @Guarded()
    @VkOptional()
    optional(@VkLaunch('vk_user_id') id) {
      return reply(id);
    }

    @SubscribeMessage('open')
    @Guarded()
    @VkPublic()
    open(@VkLaunch('vk_user_id') id) {
      return reply(id);
    }

    @SubscribeMessage('admin')
    @VkGroupRole(['admin'], { groupId: GROUP })
    admin(@VkLaunch('vk_user_id') id) {
      return reply(id);
    }

    @SubscribeMessage('byParam')
    @VkGroupRole(['admin'], { groupParam: 'groupId' })
    byParam() {
      return reply(0);
    }

    @SubscribeMessage('slow')
    @Guarded()
    @VkOptional()
    @UseInterceptors(slow)
    slow(@VkLaunch('vk_user_id') id) {
      return reply(id);
    }

    @SubscribeMessage('forgotten')
    forgotten(@VkLaunch('vk_user_id') id) {
      return reply(id);
    }

    @SubscribeMessage('lenient')
    @UseGuards(LenientGuard)
    lenient(client) {
      return reply(client.seen);
    }
  }

  const providers = [Gateway, ...extra, ...(global ? [GLOBAL_GUARD] : [])];
  const prepare = (app) => kind === 'ws' && app.useWebSocketAdapter(new WsAdapter(app));
  const server = await boot(
    { imports: [VkAuthModule.forRoot({ ...APP, ...auth })], providers },
    { prepare },
  );
  const sockets = [];
  return {
    ...server,
    gateway: server.app.get(Gateway),
    connect: (query, headers = {}) => connect(kind, server.url, query, headers, sockets),
    close: () => (sockets.forEach((socket) => socket.close()), server.close()),
  };
}

/** One face for both clients. `query` goes in socket.io's `auth`, or in the URL for ws. */
export async function connect(kind, url, query, headers, sockets) {
  const events = [];
  const waiting = [];
  const receive = (event, data) => {
    events.push(event);
    waiting.shift()?.(data.errorCode ?? data.message ?? data.id);
  };
  const next = () => new Promise((resolve) => waiting.push(resolve));
  let socket, send, refused;
  if (kind === 'ws') {
    socket = new WebSocket(`${url.replace('http', 'ws')}/${query ? `?${query}` : ''}`, { headers });
    socket.on('message', (text) => receive(JSON.parse(text).event, JSON.parse(text).data));
    send = (event, data) => socket.send(JSON.stringify({ event, data }));
    refused = once(socket, 'close').then(([code, reason]) => ({ code, errorCode: String(reason) }));
    await once(socket, 'open');
  } else {
    socket = io(url, {
      auth: { launchParams: query },
      extraHeaders: headers,
      transports: ['websocket'],
      forceNew: true,
      reconnection: false,
    });
    socket.onAny(receive);
    send = (event, data) => socket.emit(event, data);
    refused = new Promise((resolve) => socket.on('connect_error', (error) => resolve(error.data)));
    await Promise.race([refused, new Promise((resolve) => socket.on('connect', resolve))]);
  }
  sockets.push(socket);
  return { socket, events, refused, next, call: (event, data = {}) => (send(event, data), next()) };
}

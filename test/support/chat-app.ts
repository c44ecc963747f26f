// A chat on real socket.io, and clients of it. Tests move the clock of both, and timers stay real.
import { jest } from '@jest/globals';
import { Inject, UseGuards } from '@nestjs/common';
import {
  MessageBody,
  SubscribeMessage,
  WebSocketGateway,
  WebSocketServer,
} from '@nestjs/websockets';
import { getVkLaunch, VkAuthModule, VkLaunchGuard, VkSocketAuth } from 'nestjs-vk-auth';
import { Manager } from 'socket.io-client';
import { boot } from './apps.js';
import { fresh } from './client.js';
import { newDevice } from './device.js';
import { APP, launch } from './launches.js';

export const signedNow = () => fresh({ vk_ts: new Date(Date.now()) });
export const next = (socket, event) => new Promise((resolve) => socket.once(event, resolve));

export function skip(ms) {
  const now = Date.now.getMockImplementation?.() ?? Date.now;
  jest.spyOn(Date, 'now').mockImplementation(() => now() + ms);
}

export async function bootChat(auth = {}, gatewayOptions = {}) {
  const chat = { loadUser: () => ({}), handshakes: [], heard: [], answers: [], rooms: {} };
  const gateways = ['/', '/games'].map((namespace) => {
    // Or a jump of the clock would look like a lost connection, and socket.io would renew it.
    @WebSocketGateway({ namespace, pingInterval: 1e9, ...gatewayOptions })
    @UseGuards(VkLaunchGuard)
    class Gateway {
      @WebSocketServer() server;
      @Inject(VkSocketAuth) sockets;

      afterInit(server) {
        chat.rooms[namespace] = server;
        server.use((socket, go) => {
          chat.handshakes.push(socket);
          go();
        });
        const middleware = this.sockets.middleware();
        server.use((socket, go) => (chat.hasMiddleware === false ? go() : middleware(socket, go)));
      }

      handleConnection(socket) {
        if (chat.hasMiddleware !== false) socket.join(`user:${getVkLaunch(socket).vk_user_id}`);
      }

      @SubscribeMessage('say')
      say(@MessageBody() text) {
        chat.heard.push(text);
        return { text };
      }

      /** Answers when the test calls the function that this adds to `answers`. */
      @SubscribeMessage('wait')
      wait(@MessageBody() text) {
        chat.heard.push(text);
        return new Promise((resolve) => chat.answers.push(() => resolve({ text })));
      }
    }
    return Gateway;
  });
  const options = { ...APP, ...auth, loadUser: (given) => chat.loadUser(given) };
  const server = await boot({ imports: [VkAuthModule.forRoot(options)], providers: gateways });
  const sockets = [];
  const device = newDevice();

  /** A page, whose sockets share a connection. `bridge` is how its VK answers. */
  function open(clientOptions = {}, managerOptions = {}) {
    const page = { device, bridge: signedNow, asked: 0, reports: 0, refusals: [] };
    page.vk = device.createVkClient({
      bridge: {
        send: () => {
          page.asked++;
          return page.bridge();
        },
        subscribe: (listener) => {
          page.tell = (type) => listener({ detail: { type } });
        },
      },
      launch: launch({ vk_ts: new Date(Date.now()) }).query,
      onExpired: () => page.reports++,
      ...clientOptions,
    });
    page.manager = new Manager(server.url, {
      transports: ['websocket'],
      autoConnect: false,
      reconnectionDelay: 50,
      ...managerOptions,
    });
    page.socket = (namespace = '/', socketOptions = {}) => {
      const socket = page.manager.socket(namespace, socketOptions);
      socket.on('exception', ({ errorCode }) => page.refusals.push(errorCode));
      sockets.push(socket);
      return socket;
    };
    return page;
  }

  function close() {
    for (const socket of sockets) socket.disconnect();
    return server.close();
  }

  return Object.assign(chat, { app: server.app, url: server.url, device, open, close });
}

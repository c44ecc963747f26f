// A chat for each test, and sockets that connectVkSocket keeps connected to it.
import { jest } from '@jest/globals';
import { connectVkSocket } from 'nestjs-vk-auth/client';
import { bootChat, next } from './chat-app.js';

export let chat;

export function useChat(gatewayOptions = {}) {
  beforeEach(async () => {
    chat = await bootChat({}, gatewayOptions);
  });
  afterEach(() => chat.close());
}

export const say = (socket, text = 'hi') => socket.timeout(20_000).emitWithAck('say', text);
export const online = (namespace = '/') => [...chat.rooms[namespace].sockets.values()];
export const down = () => Promise.reject(new Error('The database is down.'));

export function start(page = chat.open(), ...socketArguments) {
  const socket = page.socket(...socketArguments);
  connectVkSocket(socket, page.vk);
  return { page, socket };
}

export async function connected(...given) {
  const started = start(...given);
  await next(started.socket, 'connect');
  return started;
}

export const isSocketCode = () =>
  /lib.client.socket/.test(new Error().stack.split('\n').slice(0, 9).join());

/** Gives a function that counts the client's timers which have neither run nor been cleared. */
export function watchTimers() {
  const [set, clear, live] = [setTimeout, clearTimeout, new Set()];
  jest.spyOn(globalThis, 'clearTimeout').mockImplementation((id) => (live.delete(id), clear(id)));
  jest.spyOn(globalThis, 'setTimeout').mockImplementation((run, ms, ...rest) => {
    const id = set(() => (live.delete(id), run(...rest)), ms);
    if (isSocketCode()) live.add(id);
    return id;
  });
  return () => live.size;
}

// A chat for each test, and sockets that connectVkSocket keeps connected to it.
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
  page.device.connectVkSocket(socket, page.vk);
  return { page, socket };
}

export async function connected(...given) {
  const started = start(...given);
  await next(started.socket, 'connect');
  return started;
}

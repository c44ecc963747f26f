// A chat for each test, and sockets that connectVkSocket keeps connected to it.
import { bootChat, next } from './chat-app.js';
import { VERSION } from './nest-version.js';

/** `retries`, `emitWithAck` and recovery came later, and so did an error for a call that is cut off. */
export const IS_OLDEST_CLIENT = VERSION.endsWith('socket.io-4.4');

export let chat;

export function useChat(gatewayOptions = {}) {
  beforeEach(async () => {
    chat = await bootChat({}, gatewayOptions);
  });
  afterEach(() => chat.close());
}

/** `emitWithAck` with a timeout, which socket.io-client 4.4 lacks. */
export const call = (socket, ...message) =>
  new Promise((resolve, reject) => {
    socket
      .timeout(20_000)
      .emit(...message, (error, answer) => (error ? reject(error) : resolve(answer)));
  });
export const say = (socket, text = 'hi') => call(socket, 'say', text);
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

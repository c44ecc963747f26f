import { next, skip } from '../support/chat-app.js';
import { chat, connected, down, online, say, start, useChat } from '../support/chat-sockets.js';
import { until } from '../support/client.js';
import { expired, HOUR } from '../support/launches.js';

useChat();

const NAMES = ['connect', 'disconnect', 'connect_error', 'exception', 'packet'];

/** Every way to remove the listeners of a socket or of a manager. `off` has three other names. */
const REMOVALS = [
  ['off()', (emitter) => emitter.off()],
  ['off(name)', (emitter) => NAMES.forEach((name) => emitter.off(name))],
  [
    'off(name, listener)',
    (emitter) => {
      for (const name of NAMES) {
        for (const listener of [...emitter.listeners(name)]) emitter.off(name, listener);
      }
    },
  ],
];

function failOnce() {
  chat.loadUser = () => {
    chat.loadUser = () => ({});
    return down();
  };
}

describe.each(REMOVALS)('after %s', (_, remove) => {
  test('handshakes that get an expiry and a 5xx are tried again', async () => {
    failOnce();
    const { socket } = start(chat.open({ launch: expired().query, ttlSeconds: Infinity }));
    remove(socket);
    await say(socket);
    expect([chat.heard, chat.handshakes.length]).toEqual([['hi'], 3]);
  });

  test('an idle socket is renewed', async () => {
    const { socket } = start();
    remove(socket);
    await next(socket, 'connect');
    skip(HOUR - 30_000);
    await next(socket, 'connect');
    expect(chat.handshakes).toHaveLength(2);
  });

  test('a message that is refused as expired renews the socket', async () => {
    const { socket } = await connected(chat.open({ ttlSeconds: Infinity }));
    remove(socket);
    skip(2 * HOUR);
    await next(socket.emit('say', 'refused'), 'connect');
    await say(socket);
    expect(chat.heard).toEqual(['hi']);
  });

  test('a kick lasts', async () => {
    const { socket } = await connected();
    remove(socket);
    online()[0].disconnect();
    await until(() => !socket.connected);
    expect([socket.active, chat.device.timers.size]).toEqual([false, 0]);
  });

  test('on the manager, a 5xx on a shared connection is tried again', async () => {
    const { page, socket } = await connected();
    // Only while the socket is down, since socket.io itself listens to the manager.
    remove(socket.disconnect().io);
    await connected(page, '/games');
    failOnce();
    await say(socket.connect());
    expect([chat.heard, chat.handshakes.length]).toEqual([['hi'], 4]);
  });
});

test("the socket's listeners are the app's alone, and hear what socket.io tells", async () => {
  const { socket } = await connected();
  socket.off('exception');
  expect(NAMES.filter((name) => socket.hasListeners(name))).toEqual([]);
  online()[0].disconnect();
  expect(await next(socket, 'disconnect')).toBe('io server disconnect');
});

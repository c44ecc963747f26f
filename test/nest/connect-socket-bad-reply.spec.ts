// A renewal with a reply of the bridge that does not match its own sign.
import { setTimeout as sleep } from 'node:timers/promises';
import { next, signedNow, skip } from '../support/chat-app.js';
import { chat, connected, online, say, start, useChat } from '../support/chat-sockets.js';
import { ago, ofAnotherKey, spoilt, until } from '../support/client.js';
import { forged, HOUR } from '../support/launches.js';

useChat();

const bad = () => spoilt({ vk_ts: new Date(Date.now()) });
const launches = () => chat.handshakes.map(({ handshake }) => handshake.auth.launchParams);

function badOnce(page) {
  page.bridge = () => ((page.bridge = signedNow), bad());
  return page;
}

test('the socket connects again with the earlier launch, and is renewed after the pause', async () => {
  const { page, socket } = await connected(badOnce(chat.open()));
  skip(HOUR - 50_000);
  await next(socket, 'connect');
  await say(socket);
  const [first] = launches();
  expect(launches()).toEqual([first, expect.stringContaining('vk_unsigned'), first]);

  skip(31_000);
  await next(socket, 'connect');
  skip(HOUR / 2);
  await say(socket);
  expect([chat.handshakes.length, page.asked, page.reports]).toEqual([4, 2, 0]);
});

test('on a clock that is two hours fast it connects, and is then left alone', async () => {
  chat.device.clockOff = 2 * HOUR;
  const { page, socket } = await connected(badOnce(chat.open({ launch: ago(2000).query })));
  skip(HOUR / 2);
  await sleep(700);
  await say(socket);
  expect([chat.handshakes.length, page.asked, page.reports]).toEqual([2, 1, 0]);
});

test('with no usable launch left the app is told once, and a good reply connects it', async () => {
  const page = Object.assign(chat.open({ launch: ago(2 * HOUR).query }), { bridge: bad });
  const { socket } = start(page);
  await until(() => page.reports > 0);
  page.bridge = signedNow;
  await say(socket);
  expect(page.reports).toBe(1);
});

test('where the page has no launch, a second reply connects it', async () => {
  await connected(badOnce(chat.open({ launch: '' })));
  expect(chat.handshakes).toHaveLength(2);
});

test('where only messages are checked, a refused one brings back the earlier launch', async () => {
  const { page, socket } = await connected(badOnce(chat.open()));
  chat.hasMiddleware = false;
  skip(HOUR - 50_000);
  await next(socket, 'connect');
  socket.emit('say', 'refused', () => undefined);
  await next(socket, 'connect');
  await say(socket);
  expect([chat.heard, page.refusals]).toEqual([['hi'], ['VK_LAUNCH_INVALID']]);
});

test.each([
  ['a fresh launch', () => forged().query, 1],
  ['an old launch', () => forged({ vk_ts: new Date(Date.now() - 2 * HOUR) }).query, 2],
  ['no launch', () => '', 2],
])('with a wrong key on the server and %s, it stays down', async (_, launch, handshakes) => {
  const page = chat.open({ launch: launch() });
  page.bridge = ofAnotherKey;
  start(page);
  await until(() => chat.handshakes.length === handshakes && chat.device.timers.size === 0);
  await sleep(300);
  expect([chat.handshakes.length, chat.device.timers.size]).toEqual([handshakes, 0]);
  expect([online(), page.reports]).toEqual([[], 0]);
});

test('with a wrong key on the server, a first connection after the TTL stays down too', async () => {
  const page = chat.open({ launch: forged().query });
  page.bridge = ofAnotherKey;
  skip(2 * HOUR);
  start(page);
  await until(() => chat.handshakes.length === 2 && chat.device.timers.size === 0);
  expect([online(), page.asked, page.reports]).toEqual([[], 1, 0]);
});

test('so does a socket that has been renewed, when the key turns wrong', async () => {
  const page = chat.open({ launch: ago(2 * HOUR).query, ttlSeconds: Infinity });
  const { socket } = await connected(page);
  const data = { statusCode: 401, errorCode: 'VK_LAUNCH_INVALID' };
  chat.hasMiddleware = false;
  chat.rooms['/'].use((_, go) => go(Object.assign(new Error('Unauthorized'), { data })));
  socket.io.engine.close();
  await until(() => chat.handshakes.length === 4 && chat.device.timers.size === 0);
  const [expired, fresh] = launches();
  expect([launches(), page.reports]).toEqual([[expired, fresh, fresh, expired], 0]);
});

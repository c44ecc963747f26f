import { setTimeout as sleep } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { next, signedNow, skip } from '../support/chat-app.js';
import {
  chat,
  connected,
  down,
  IS_OLDEST_CLIENT,
  online,
  say,
  start,
  useChat,
} from '../support/chat-sockets.js';
import { ago, failing, until } from '../support/client.js';
import { copiedSocket } from '../support/copied-socket.js';
import { expired, forged, HOUR } from '../support/launches.js';

useChat();

describe('a launch that runs out', () => {
  test("is replaced before its end, and the socket stays in its user's room", async () => {
    const { page, socket } = await connected();
    for (let round = 1; round <= 2; round++) {
      skip(HOUR - 30_000);
      await next(socket, 'connect');
      chat.rooms['/'].to('user:42').emit('notice', round);
      expect(await next(socket, 'notice')).toBe(round);
    }
    expect([chat.handshakes.length, page.asked]).toEqual([3, 2]);
  });

  test('refuses no message that is sent before any timer has run', async () => {
    const { page, socket } = await connected();
    skip(5 * HOUR);
    socket.emit('say', 1).send('unheard');
    await Promise.all([say(socket, 2), say(socket, 3)]);
    expect([chat.heard, page.refusals, chat.handshakes.length]).toEqual([[1, 2, 3], [], 2]);
  });

  test('in the background keeps broadcasts coming, and holds messages until the return', async () => {
    const { page, socket } = await connected();
    page.bridge = failing;
    page.tell('VKWebAppViewHide');
    skip(5 * HOUR);
    await until(() => page.asked >= 2);
    chat.rooms['/'].emit('notice', 'news');
    expect(await next(socket, 'notice')).toBe('news');
    const said = say(socket);
    expect((await next(socket, 'connect_error')).data.errorCode).toBe('VK_LAUNCH_EXPIRED');
    page.bridge = signedNow;
    page.tell('VKWebAppViewRestore');
    await said;
    expect([chat.heard, page.refusals, page.reports]).toEqual([['hi'], [], 0]);
  });

  test('unknown to the client is replaced after a refused message, which is not repeated', async () => {
    const { page, socket } = await connected(chat.open({ ttlSeconds: Infinity }));
    skip(2 * HOUR);
    socket.emit('say', 'refused');
    await next(socket, 'connect');
    await say(socket);
    expect([chat.heard, page.refusals]).toEqual([['hi'], ['VK_LAUNCH_EXPIRED']]);
  });

  test('unknown to the client is replaced after a refused connection', async () => {
    const { socket } = start(chat.open({ launch: expired().query, ttlSeconds: Infinity }));
    await say(socket);
    expect([chat.heard, chat.handshakes.length]).toEqual([['hi'], 2]);
  });

  test("is replaced with an app's own VkClient too", async () => {
    const page = chat.open();
    page.vk = { getLaunch: page.vk.getLaunch.bind(null), fetch };
    const { socket } = await connected(page);
    skip(HOUR - 30_000);
    await next(socket, 'connect');
    expect(chat.handshakes).toHaveLength(2);
  });
});

test('with no launch it sends no handshake, and connects once the bridge gives one', async () => {
  const page = Object.assign(chat.open({ launch: '' }), { bridge: failing });
  const said = say(start(page).socket);
  await until(() => page.asked >= 4);
  page.bridge = signedNow;
  await said;
  expect([chat.heard, chat.handshakes.length]).toEqual([['hi'], 1]);
});

test('a getLaunch that rejects is asked again', async () => {
  const page = chat.open();
  page.vk = { getLaunch: jest.fn(page.vk.getLaunch).mockImplementationOnce(down), fetch };
  expect(await say(start(page).socket)).toEqual({ text: 'hi' });
});

test('a launch that only seems expired, with a dead bridge, costs one handshake', async () => {
  const page = Object.assign(chat.open({ ttlSeconds: 60, launch: ago(HOUR / 2).query }), {
    bridge: failing,
  });
  const { socket } = await connected(page);
  for (const text of [1, 2, 3]) await sleep(250, await say(socket, text));
  expect([chat.handshakes.length, page.asked, page.reports]).toEqual([1, 2, 0]);
});

test.each([
  ['a 5xx', {}, 10_000],
  ['no launch', { launch: '' }, 5000],
])('the pauses after %s grow to a limit', async (_, options, limit) => {
  const pauses = [0];
  chat.device.schedule = (run, ms) => {
    if (ms > 500) return setTimeout(run, ms); // The limit on a call to the bridge.
    pauses[pauses.length - 1] += ms;
    return setTimeout(run, 0);
  };
  const page = chat.open({ ...options, bridge: undefined });
  const { getLaunch } = page.vk;
  const tried = () => pauses.at(-1) > 0 && pauses.push(0);
  page.vk = { getLaunch: () => (tried(), getLaunch()), fetch };
  chat.loadUser = down;
  start(page);
  await until(() => pauses.length > 8);
  expect(pauses[0]).toBeLessThanOrEqual(500);
  for (const pause of pauses.slice(6, 8))
    expect([pause > 0.7 * limit, pause < limit + 1]).toEqual([true, true]);
});

describe('a refusal', () => {
  test('with a 5xx is retried, and the messages that waited go out once', async () => {
    const { socket } = await connected();
    chat.loadUser = down;
    skip(2 * HOUR);
    const said = say(socket);
    await until(() => chat.handshakes.length >= 3);
    chat.loadUser = () => ({});
    await said;
    expect(chat.heard).toEqual(['hi']);
  });

  test.each([
    ['VK_USER_REFUSED', {}, null],
    ['VK_LAUNCH_INVALID', { launch: forged().query }, {}],
  ])('with %s leaves it down, until the app connects', async (errorCode, options, user) => {
    chat.loadUser = () => user;
    const { socket } = start(chat.open(options));
    expect((await next(socket, 'connect_error')).data.errorCode).toBe(errorCode);
    expect([socket.active, chat.device.timers.size]).toEqual([false, 0]);
    await next(socket.connect(), 'connect_error');
    expect(chat.handshakes).toHaveLength(2);
  });
});

describe('when the server closes the socket', () => {
  test('with a good launch, it stays down', async () => {
    const { socket } = await connected();
    expect(chat.device.timers.size).toBe(1);
    online()[0].disconnect();
    await next(socket, 'disconnect');
    expect([socket.active, chat.device.timers.size]).toEqual([false, 0]);
  });

  test('with an expired launch, it connects again', async () => {
    const { socket } = await connected();
    skip(HOUR);
    online()[0].disconnect(true);
    await next(socket, 'connect');
    expect(await say(socket)).toEqual({ text: 'hi' });
  });

  test('by dropping the connection, socket.io comes back with a fresh launch', async () => {
    const { page, socket } = await connected();
    skip(2 * HOUR);
    online()[0].conn.close();
    await next(socket, 'connect');
    expect([await say(socket), page.refusals]).toEqual([{ text: 'hi' }, []]);
  });
});

describe("the app's own disconnect()", () => {
  test('while a retry waits leaves no timer, and connect() starts again', async () => {
    chat.loadUser = down;
    const { socket } = start();
    await next(socket, 'connect_error');
    expect(chat.device.timers.size).toBe(1);
    socket.close();
    expect([socket.active, chat.device.timers.size]).toEqual([false, 0]);
    chat.loadUser = () => ({});
    expect(await say(socket.open())).toEqual({ text: 'hi' });
  });

  test('while the bridge is being asked sends no handshake', async () => {
    let answer;
    const page = chat.open({ launch: '' });
    page.bridge = () => new Promise((resolve) => (answer = resolve));
    const other = page.manager.socket('/games');
    const { socket } = start(page);
    await until(() => answer);
    socket.disconnect();
    answer(await signedNow());
    await page.vk.getLaunch();
    await next(other.connect(), 'connect_error');
    expect(chat.handshakes.map(({ nsp }) => nsp.name)).toEqual(['/games']);
  });

  test('in its disconnect listener stops a renewal', async () => {
    const { socket } = await connected();
    socket.on('disconnect', () => socket.disconnect());
    skip(2 * HOUR);
    socket.emit('say');
    expect([socket.active, chat.device.timers.size]).toEqual([false, 0]);
  });
});

describe("the app's own auth", () => {
  const sent = () => chat.handshakes.at(-1).handshake.auth;
  const launchParams = expect.stringContaining('sign=');

  test('is kept as an object, also when it is changed or replaced', async () => {
    const { socket } = await connected(undefined, '/', { auth: { name: 'a' } });
    expect([sent(), socket.auth]).toEqual([{ name: 'a', launchParams }, { name: 'a' }]);
    socket.auth.name = 'b';
    await next(socket.disconnect().connect(), 'connect');
    expect(sent()).toEqual({ name: 'b', launchParams });
    socket.auth = (send) => setImmediate(send, { name: 'c' });
    await next(socket.disconnect().connect(), 'connect');
    expect(sent()).toEqual({ name: 'c', launchParams });
  });
});

describe('namespaces on one connection', () => {
  test('are all renewed, with one call to the bridge', async () => {
    const { page, socket } = await connected();
    const games = (await connected(page, '/games')).socket;
    skip(2 * HOUR);
    await Promise.all([say(socket, 1), say(games, 2)]);
    expect([chat.heard.sort(), page.refusals, page.asked]).toEqual([[1, 2], [], 1]);
  });

  test('one that is closed during its handshake leaves no socket on the server', async () => {
    const { page, socket } = await connected();
    const { engine } = page.manager;
    const loads = [];
    chat.loadUser = () => new Promise((resolve) => loads.push(resolve));
    const games = start(page, '/games').socket;
    await until(() => loads.length === 1);
    games.connect().disconnect().connect().connect();
    chat.loadUser = () => ({});
    loads[0]({});
    await say(games);
    expect([online('/games').map(({ id }) => id), chat.heard]).toEqual([[games.id], ['hi']]);
    expect([socket.connected, page.manager.engine === engine]).toEqual([true, true]);
  });

  test('work with autoConnect left on', async () => {
    const { page } = await connected(chat.open({}, { autoConnect: true }));
    await say(start(page, '/games').socket);
    expect([online().length, online('/games').length]).toEqual([1, 1]);
  });
});

test('the client is the version that this run is for', () => {
  expect('emitWithAck' in chat.open().socket()).toBe(!IS_OLDEST_CLIENT);
});

(IS_OLDEST_CLIENT ? test.skip : test)(
  'the recipe that apps copied earlier still works',
  async () => {
    const { socket, call } = copiedSocket(chat.url, chat.open().vk);
    await call('say', 1);
    skip(2 * HOUR);
    await call('say', 2);
    skip(2 * HOUR);
    await next(socket.emit('say', 'refused'), 'connect');
    await call('say', 3).finally(() => socket.disconnect());
    expect(chat.heard).toEqual([1, 2, 3]);
  },
);

test('a second call changes nothing, and wrong arguments are named', async () => {
  const { connectVkSocket } = chat.device;
  const { page, socket } = start();
  connectVkSocket(socket, { ...page.vk });
  await say(socket);
  expect(chat.handshakes).toHaveLength(1);
  expect(() => connectVkSocket(socket, chat.open().vk)).toThrow('another VK client');
  expect(() => connectVkSocket(page.vk, socket)).toThrow('a socket from io()');
});

test.each(['packet', 'onack', 'emitEvent', 'acks', 'flags', 'receiveBuffer', 'io.emitReserved'])(
  'a socket.io without %s gives one error, and the socket is left as it was',
  (member) => {
    const page = chat.open();
    const socket = page.socket();
    const [name, owner] = member.split('.').reverse();
    const target = owner ? socket[owner] : socket;
    const kept = target[name];
    target[name] = undefined;
    const before = Object.entries(socket);
    expect(() => chat.device.connectVkSocket(socket, page.vk)).toThrow(
      `needs socket.io-client 4.4 or a later 4.x. This socket lacks ${member}.`,
    );
    expect(Object.entries(socket)).toEqual(before);
    target[name] = kept;
  },
);

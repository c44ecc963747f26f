// A renewal that is due while a call awaits its acknowledgement.
import { setTimeout as sleep } from 'node:timers/promises';
import { bootChat, next, skip } from '../support/chat-app.js';
import {
  call,
  chat,
  connected,
  IS_OLDEST_CLIENT,
  online,
  say,
  start,
  useChat,
} from '../support/chat-sockets.js';
import { ago, until } from '../support/client.js';
import { HOUR } from '../support/launches.js';

useChat();

/** A socket with one call that the gateway has heard and not answered. */
async function calling(...given) {
  const { page, socket } = await connected(...given);
  const outcome = IS_OLDEST_CLIENT
    ? new Promise((resolve) => {
        socket
          .emit('wait', 'slow', resolve)
          .once('disconnect', () => setImmediate(resolve, CUT_OFF));
      })
    : socket.emitWithAck('wait', 'slow').catch(({ message }) => message);
  await until(() => chat.answers.length === 1);
  return { page, socket, outcome };
}

/** Resolves when the socket has seen a fresh launch, and has either renewed or put that off. */
async function becomeDue(page, ms = HOUR - 50_000) {
  skip(ms);
  await page.vk.getLaunch();
  // Each look ends with a timer for the next one.
  const before = new Set(page.device.timers);
  await until(() => [...page.device.timers].some((id) => !before.has(id)));
}

const OPTIONS = IS_OLDEST_CLIENT ? [{}] : [{}, { retries: 3, ackTimeout: 20_000 }];
const CUT_OFF = 'socket has been disconnected';

function ownClient(page = chat.open()) {
  page.vk = { getLaunch: page.vk.getLaunch.bind(null), fetch };
  return page;
}

describe.each([
  ['createVkClient', () => chat.open()],
  ["an app's own VkClient", ownClient],
])('with %s, a renewal', (_, open) => {
  test.each(OPTIONS)('waits for the answer, given %j', async (options) => {
    const { page, socket, outcome } = await calling(open(), '/', options);
    await becomeDue(page);
    expect(chat.handshakes).toHaveLength(1);
    chat.answers[0]();
    expect(await outcome).toEqual({ text: 'slow' });
    await next(socket, 'connect');
    await say(socket);
    expect([chat.heard, chat.handshakes.length]).toEqual([['slow', 'hi'], 2]);
  });

  test('does not wait beyond the launch for an answer that never comes', async () => {
    const { page, socket, outcome } = await calling(open());
    await becomeDue(page);
    skip(48_000);
    await next(socket, 'connect');
    expect([await outcome, await say(socket)]).toEqual([CUT_OFF, { text: 'hi' }]);
  });
});

test('messages go out while it waits, for most of the last minute', async () => {
  const { page, socket } = await calling();
  await becomeDue(page);
  skip(30_000);
  await say(socket);
  expect([chat.heard, chat.handshakes.length]).toEqual([['slow', 'hi'], 1]);
});

test('an answer that never comes leaves time for a server whose clock is fast', async () => {
  const { page, socket } = await calling();
  await becomeDue(page);
  skip(52_000);
  chat.device.clockOff = -10_000;
  expect(await refusalsOfMessage(page, socket)).toEqual([]);
});

test.each(OPTIONS)(
  'it takes the moment between two calls, and repeats neither, given %j',
  async (options) => {
    const { page, socket, outcome } = await calling(undefined, '/', options);
    await becomeDue(page);
    // With `retries`, socket.io's queue sends the second call at the answer to the first.
    const second = options.retries ? say(socket) : outcome.then(() => say(socket));
    chat.answers[0]();
    await second;
    expect(chat.handshakes).toHaveLength(2);
    await say(socket, 'last');
    expect(chat.heard).toEqual(['slow', 'hi', 'last']);
  },
);

test.each([
  ['a message', (socket) => socket.emit('say', 'told')],
  ['a volatile message', (socket) => socket.volatile.emit('say', 'told')],
  ['a call', (socket) => socket.emit('say', 'told', () => {})],
])('%s that is sent only while connected never overtakes the connect listener', async (_, send) => {
  const { page, socket, outcome } = await calling();
  socket.on('connect', () => socket.emit('say', 'join'));
  await becomeDue(page);
  chat.answers[0]();
  await outcome;
  while (!socket.connected || !socket.io.engine.transport.writable) await sleep(1);
  send(socket);
  await say(socket);
  expect(chat.heard).toEqual(['slow', 'join', 'told', 'hi']);
});

test('messages that are sent as the last answers come are not lost', async () => {
  const { page, socket } = await connected();
  for (const text of [1, 2]) socket.emit('wait', 'slow', () => socket.emit('say', text));
  await until(() => chat.answers.length === 2);
  await becomeDue(page);
  for (const answer of chat.answers) answer();
  await next(socket, 'connect');
  await say(socket);
  expect(chat.heard).toEqual(['slow', 'slow', 1, 2, 'hi']);
});

test('a message that is sent just before the timer finds a fresh launch is not lost', async () => {
  let beforeTick;
  chat.device.schedule = (run, ms) =>
    setTimeout(() => {
      beforeTick?.();
      beforeTick = undefined;
      run();
    }, ms);
  const { page, socket } = await connected();
  skip(HOUR - 50_000);
  await page.vk.getLaunch();
  beforeTick = () => socket.emit('say', 'told');
  await next(socket, 'connect');
  await say(socket);
  expect(chat.heard).toEqual(['told', 'hi']);
});

test("a call that renews keeps its timeout from the app's disconnect listener", async () => {
  const { socket } = await connected();
  socket.once('disconnect', () => socket.emit('say', 'bye'));
  skip(2 * HOUR);
  const answer = await new Promise((resolve) => {
    socket.timeout(20_000).emit('say', 'hi', (...given) => resolve(given));
  });
  expect(answer).toEqual([null, { text: 'hi' }]);
});

test('it does not wait with a launch that the server has called expired elsewhere', async () => {
  const { page, socket, outcome } = await calling(chat.open({ ttlSeconds: 24 * 3600 }));
  skip(2 * HOUR);
  await page.vk.getLaunch(await page.vk.getLaunch());
  await next(socket, 'connect');
  expect([await outcome, await say(socket)]).toEqual([CUT_OFF, { text: 'hi' }]);
});

/** Sends a message that asks for no answer. Gives the codes with which the gateway refused it. */
async function refusalsOfMessage(page, socket, { heard } = chat) {
  socket.emit('say', 'late');
  await until(() => heard.includes('late') || page.refusals.length > 0);
  return page.refusals;
}

test("it does not outwait a launch whose age the device's slow clock has hidden", async () => {
  chat.device.clockOff = -HOUR;
  const { page, socket } = await calling(chat.open({ launch: ago(30_000).query }));
  await becomeDue(page);
  expect(chat.handshakes).toHaveLength(1);
  skip(25_000);
  expect(await refusalsOfMessage(page, socket)).toEqual([]);
});

test("with an app's own VkClient, it does not outwait a short TTL", async () => {
  const ttlSeconds = 30;
  const brief = await bootChat({ ttlSeconds });
  try {
    const page = ownClient(brief.open({ ttlSeconds }));
    const { socket } = await connected(page);
    socket.emit('wait', 'slow', () => {});
    await until(() => brief.answers.length === 1);
    await becomeDue(page, 24_000);
    skip(8000);
    expect(await refusalsOfMessage(page, socket, brief)).toEqual([]);
  } finally {
    await brief.close();
  }
});

test("the app's disconnect() ends the wait, and the next connection is not renewed", async () => {
  const { page, socket } = await calling();
  await becomeDue(page);
  await next(socket.disconnect().connect(), 'connect');
  await say(socket);
  expect(chat.handshakes).toHaveLength(2);
});

test('it does not wait for an answer that was lost with an earlier connection', async () => {
  const { page, socket } = await calling();
  online()[0].conn.close();
  await next(socket, 'connect');
  await say(socket);
  await becomeDue(page);
  await say(socket);
  expect(chat.handshakes).toHaveLength(3);
});

test('it waits for a call that was made before the socket had connected', async () => {
  const { page, socket } = start();
  const outcome = call(socket, 'wait', 'slow');
  await until(() => chat.answers.length === 1);
  await becomeDue(page);
  chat.answers[0]();
  expect(await outcome).toEqual({ text: 'slow' });
});

test.each([
  ['text', 'late'],
  ['binary', new Uint8Array([1])],
])("the app's %s answer to the server, after it, closes no other namespace", async (_, late) => {
  const { page, socket } = await connected();
  // It is not renewed, so it holds the connection open.
  const games = page.socket('/games', { auth: { launchParams: ago(0).query } }).connect();
  await next(games, 'connect');
  const { engine } = page.manager;
  const answers = [];
  online()[0].emit('question', (answer) => answers.push(answer));
  const answer = await next(socket, 'question');
  skip(HOUR - 30_000);
  await next(socket, 'disconnect');
  await until(() => online().length === 0);
  answer(late);
  await Promise.all([say(socket), say(games)]);

  socket.once('question', (reply) => reply('in time'));
  answers.push(await online()[0].emitWithAck('question'));
  expect([page.manager.engine === engine, answers]).toEqual([true, ['in time']]);
});

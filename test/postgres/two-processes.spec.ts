// The manual's recipes together, as printed: nginx, two processes, PostgreSQL and Redis.
// One process runs on Express and the other on Fastify, and nginx calls them in turn.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { request } from 'node:https';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { signPayment } from 'nestjs-vk-auth/testing';
import { ADAPTERS, headersOf } from '../support/apps.js';
import { until } from '../support/client.js';
import { buildDeployedApp, joinChat, startProcess } from '../support/deployed-app.js';
import { APP, forged, launch } from '../support/launches.js';
import { startNginxForSeveral } from '../support/nginx.js';
import { startPostgres } from '../support/postgres.js';
import { copyRecipes } from '../support/recipes-app.js';
import { startRedis } from '../support/redis.js';
import { MINUTES } from '../support/run.js';
import { times } from '../support/shop.js';
import { FORM } from '../support/webhook.js';

const FOLDER = resolve('build/recipes/two-processes');
/** The recipe's limit, in each of two processes. */
const LIMIT = 2 * 20;

let postgres, processes, nginx, ca;
const toStop = [];
/** Every signature that a test has sent. */
const signatures = [];

beforeAll(async () => {
  copyRecipes(FOLDER, { isEmbedded: false });
  buildDeployedApp(FOLDER, { noCheck: true });
  postgres = await startPostgres();
  toStop.push(postgres.remove);
  const redis = await startRedis();
  toStop.push(redis.stop);
  const env = { DATABASE_URL: postgres.url, REDIS_URL: redis.url, ADMIN_JWT_SECRET: 'admin' };
  processes = await times(2, async (i) => {
    const started = await startProcess(FOLDER, ADAPTERS[i], env);
    toStop.push(started.stop);
    return started;
  });
  nginx = await startNginxForSeveral(processes.map(({ port }) => port));
  toStop.push(nginx.stop);
  ca = readFileSync(nginx.certificate);
}, 3 * MINUTES);

afterAll(async () => {
  for (const stop of toStop.reverse()) await stop();
});

/** A request through nginx. `from` is the caller's address. */
async function call(path, { from = '127.0.0.2', body = undefined, ...options } = {}) {
  const sent = request(nginx.url + path, { ca, localAddress: from, agent: false, ...options });
  const [response] = await once(sent.end(body), 'response');
  const reply = await text(response);
  const isJson = response.headers['content-type']?.includes('json');
  return { status: response.statusCode, body: isJson ? JSON.parse(reply) : reply };
}

/** One call after another, so that nginx gives each process half of them. */
async function inTurn(count, send) {
  const replies = [];
  for (let i = 0; i < count; i++) replies.push(await send(i));
  return replies;
}
const statusesOf = async (count, send) => (await inTurn(count, send)).map(({ status }) => status);

function user(vk_user_id, sign = launch) {
  const caller = sign({ vk_user_id });
  signatures.push(caller.params.sign);
  return caller;
}

async function join(caller) {
  const chat = await joinChat(nginx.url, caller, { ca, reconnectionDelay: 50 });
  toStop.push(() => chat.socket.disconnect());
  return chat;
}

/** Both processes send, so some of the notices cross to the one that has the socket. */
async function expectNotices({ notices }, userId) {
  const texts = ['1', '2', '3', '4', '5', '6'];
  // A process that has just started may not have reached Redis yet.
  await until(async () => {
    const seen = await inTurn(2, () => call(`/chat/${userId}/sockets`));
    return seen.every(({ body }) => body.length === 1);
  });
  await inTurn(texts.length, (i) =>
    call(`/chat/${userId}/notices/${texts[i]}`, { method: 'POST' }),
  );
  await until(() => notices.length >= texts.length);
  expect(notices.toSorted()).toEqual(texts);
}

test('a message crosses between the processes, to its user alone', async () => {
  const [first, second] = [await join(user(1)), await join(user(2))];
  expect(await first.socket.emitWithAck('me')).toEqual({ id: 1 });
  await expectNotices(first, 1);
  expect(second.notices).toEqual([]);
  await expectNotices(second, 2);
  for (const caller of [undefined, undefined, user(1, forged), user(1, forged)]) {
    await expect(join(caller)).rejects.toHaveProperty('data.errorCode', 'VK_LAUNCH_INVALID');
  }
});

describe("a caller's address", () => {
  const CLAIMS = {
    'x-forwarded-for': '127.0.0.9',
    'x-forwarded-proto': 'http',
    'x-forwarded-host': 'other.example',
  };

  test('reaches both processes, whatever the caller claims', async () => {
    const body = { ip: '127.0.0.3', protocol: 'https', hostname: '127.0.0.1' };
    for (const headers of [{}, CLAIMS]) {
      const replies = await inTurn(2, () => call('/caller', { from: body.ip, headers }));
      expect(replies).toEqual(Array(2).fill({ status: 200, body }));
    }
  });

  test('cannot be claimed by a caller who goes around nginx', async () => {
    for (const { url } of processes) {
      const [response] = await once(
        get(`${url}/caller`, { localAddress: '127.0.0.4', headers: CLAIMS }),
        'response',
      );
      expect(JSON.parse(await text(response))).toMatchObject({
        ip: '127.0.0.4',
        hostname: '127.0.0.1',
      });
    }
  });
});

describe('a flood', () => {
  const THROTTLED = [...Array(LIMIT).fill(200), 429, 429];

  test('from a stranger refuses only that stranger, whatever address is claimed', async () => {
    const claiming = (i) => ({ from: '127.0.0.5', headers: { 'x-forwarded-for': `127.0.1.${i}` } });
    expect(await statusesOf(LIMIT + 2, (i) => call('/caller', claiming(i)))).toEqual(THROTTLED);
    expect(await statusesOf(2, () => call('/caller', { from: '127.0.0.6' }))).toEqual([200, 200]);
  });

  test('from a user refuses nobody else at that address', async () => {
    const [flooder, neighbour] = [3, 4].map((id) => ({ headers: headersOf(user(id)) }));
    expect(await statusesOf(LIMIT + 2, () => call('/profile', flooder))).toEqual(THROTTLED);
    expect(await statusesOf(2, () => call('/profile', neighbour))).toEqual([200, 200]);
  });

  test('never refuses the probe', async () => {
    expect(await statusesOf(LIMIT + 2, () => call('/health'))).toEqual(Array(LIMIT + 2).fill(200));
  });

  test('of socket messages is not counted', async () => {
    const { socket } = await join(user(5));
    const replies = await inTurn(LIMIT + 2, () => socket.emitWithAck('me'));
    expect(replies).toEqual(Array(LIMIT + 2).fill({ id: 5 }));
  });
});

test('purchases are granted once while each process is restarted in turn', async () => {
  const buyer = user(6);
  const chat = await join(buyer);
  let orders = 0;
  let isRestarting = true;

  /** As VK does, this repeats the notification until it is confirmed. */
  async function deliver(body) {
    const headers = { 'content-type': FORM };
    let reply;
    await until(async () => {
      reply = await call('/vk/payments', { method: 'POST', headers, body });
      return reply.body.response;
    });
    return reply.body;
  }
  async function buy() {
    const order = { item: 'coins_100', user_id: 6, order_id: ++orders };
    const { body } = signPayment(APP, { notification_type: 'order_status_change', ...order });
    signatures.push(new URLSearchParams(body).get('sig'));
    const [reply, copy] = await times(2, () => deliver(body));
    expect(copy).toEqual(reply);
  }
  async function keepBuying() {
    while (isRestarting) await buy();
  }
  async function restartEach() {
    for (const one of processes) {
      expect(await one.stop()).toBe('SIGTERM');
      // The other process answers every call, even if it has only just come back.
      expect(await statusesOf(2, () => call('/health'))).toEqual([200, 200]);
      await buy();
      await one.start();
    }
  }
  await Promise.all([keepBuying(), restartEach().finally(() => (isRestarting = false))]);

  const wallets = await inTurn(2, () => call('/wallet', { headers: headersOf(buyer) }));
  expect(wallets.map(({ body }) => body.coins)).toEqual([orders * 100, orders * 100]);
  expect(await postgres.rows('SELECT count(*)::int FROM orders')).toEqual([{ count: orders }]);

  await expectNotices(chat, 6);
}, 90_000);

test('nginx refuses a large body and drops a header with an underscore, silently', async () => {
  const large = { method: 'POST', headers: { 'content-length': 2 ** 20 + 1 } };
  expect(await call('/profile/phone', large)).toMatchObject({ status: 413 });
  const headers = { 'x-launch': 'kept', x_launch: 'dropped' };
  const { body } = await call('/caller/headers', { headers });
  expect(body).toContain('x-launch');
  expect(body).not.toContain('x_launch');
  expect(nginx.logged()).not.toMatch(/too large|invalid header/);
});

test('no log holds a signature', async () => {
  for (const caller of [user(7), user(7, forged)]) {
    const headers = { ...headersOf(caller), referer: `https://app.example/?${caller.query}` };
    await inTurn(2, () => call(`/wallet?${caller.query}`, { headers }));
  }
  await inTurn(2, () => call(`/nowhere?${user(7).query}`));

  // Each writes its line after it has answered.
  const logs = () => [nginx, ...processes].map((one) => one.logged());
  await until(() => logs().every((log) => log.includes('/nowhere')));
  const all = logs().join();
  expect(all).not.toMatch(/sign?=/);
  expect(signatures.filter((signature) => all.includes(signature))).toEqual([]);
});

// The manual's adapter for socket.io, in real processes on a real Redis.
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { resolve } from 'node:path';
import request from 'supertest';
import { ADAPTERS } from '../support/apps.js';
import { until } from '../support/client.js';
import { buildDeployedApp, joinChat, startProcess } from '../support/deployed-app.js';
import { forged, launch } from '../support/launches.js';
import { startRedis } from '../support/redis.js';
import { MINUTES } from '../support/run.js';

const FOLDER = resolve('build/recipes/redis-adapter');
const APP_MODULE = `
  import { Module } from '@nestjs/common';
  import { VkAuthModule } from 'nestjs-vk-auth';

  const { VK_APP_ID: appId, VK_APP_SECRET: appSecret } = process.env;

  @Module({ imports: [VkAuthModule.forRoot({ appId, appSecret })] })
  export class AppModule {}`;

let redis;
const toStop = [];

beforeAll(() => {
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(`${FOLDER}/app.module.ts`, APP_MODULE);
  buildDeployedApp(FOLDER); // This checks the types of the manual's lines for main.ts too.
}, 2 * MINUTES);
beforeEach(async () => {
  redis = await startRedis();
  toStop.push(redis.stop);
});
afterEach(async () => {
  for (const stop of toStop.splice(0).reverse()) await stop();
});

async function start(platform, REDIS_URL = redis.url) {
  const app = await startProcess(FOLDER, platform, { REDIS_URL });
  toStop.push(app.stop);
  return app;
}
const startBoth = () => Promise.all([start('express'), start('fastify')]);

async function join({ url }) {
  const chat = await joinChat(url, launch());
  toStop.push(() => chat.socket.disconnect());
  chat.socket.on('question', (answer) => answer(url));
  return chat;
}

const post = ({ url }, path) => request(url).post(`/chat/42/${path}`).expect(201);
const socketsSeenBy = async ({ url }) =>
  (await request(url).get('/chat/42/sockets').expect(200)).body;

/** Repeats the notice, since the processes reconnect to Redis in their own time. */
const untilItCrosses = (from, { notices }, text) =>
  until(async () => (await post(from, `notices/${text}`), notices.includes(text)));

test('a room spans the processes, and only a launch gets into it', async () => {
  const [near, far] = await startBoth();
  const chats = [await join(near), await join(far)];
  await untilItCrosses(near, chats[1], 'there');
  await untilItCrosses(far, chats[0], 'back');
  expect((await post(near, 'question')).body.sort()).toEqual([near.url, far.url].sort());

  for (const { url } of [near, far]) {
    for (const caller of [undefined, forged()]) {
      await expect(joinChat(url, caller)).rejects.toMatchObject({
        data: { errorCode: 'VK_LAUNCH_INVALID' },
      });
    }
  }
  expect(await socketsSeenBy(near)).toEqual([{ vkUserId: 42 }, { vkUserId: null }]);

  await post(near, 'kick');
  await until(() => chats.every(({ socket }) => socket.disconnected));
});

test('the processes work alone while Redis is down, at the start or later', async () => {
  await redis.stop();
  const [near, far] = await startBoth();
  const [here, there] = [await join(near), await join(far)];

  for (const round of ['first', 'second']) {
    await post(near, 'kick');
    await post(near, `notices/${round}-alone`);
    await until(() => here.notices.includes(`${round}-alone`));
    expect((await post(near, 'question')).body).toEqual([near.url]);
    expect(await socketsSeenBy(near)).toEqual([{ vkUserId: 42 }]);
    await expect(joinChat(near.url, undefined)).rejects.toHaveProperty('data.errorCode');

    await redis.start();
    await untilItCrosses(near, there, `${round}-there`);
    await untilItCrosses(far, here, `${round}-back`);
    expect(there.notices).not.toContain(`${round}-alone`);

    const { length } = near.logged();
    await redis.stop();
    await until(() => near.logged().includes('ECONNREFUSED', length));
  }

  expect(await Promise.all([near.stop(), far.stop()])).toEqual(['SIGTERM', 'SIGTERM']);
  expect(near.logged() + far.logged()).not.toContain(redis.password);
}, 60_000);

test('app.close() leaves nothing open, with Redis or without', async () => {
  const [first, second] = await startBoth();
  await untilItCrosses(first, await join(second), 'there');
  const { length } = first.logged();
  expect(await first.close()).toBe(0);
  expect(first.logged().slice(length)).not.toMatch(/WARN|ERROR/);

  await redis.stop();
  await until(() => second.logged().includes('ECONNREFUSED'));
  expect(await second.close()).toBe(0);
});

test.each(ADAPTERS)('SIGTERM lets a running request finish on %s', async (platform) => {
  const app = await start(platform);
  const { socket } = await join(app);
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const options = { method: 'POST', headers, agent: false };
  const running = httpRequest(`${app.url}/chat/42/notices/late`, options);
  await once(running, 'continue');

  const stopped = app.stop();
  await until(() => socket.disconnected);
  const [response] = await once(running.end('{}'), 'response');
  expect(response.resume().statusCode).toBe(201);
  expect(await stopped).toBe('SIGTERM');
});

test('a wrong password is reported, but neither shown nor fatal', async () => {
  const app = await start('express', redis.url.replace(redis.password, 'mistyped'));
  await until(() => app.logged().includes('WRONGPASS'));
  await untilItCrosses(app, await join(app), 'alone');
  expect(await socketsSeenBy(app)).toHaveLength(1);
  expect(await app.stop()).toBe('SIGTERM');
  expect(app.logged()).not.toContain('mistyped');
});

test('without REDIS_URL, the app does not start', async () => {
  await expect(start('express', '')).rejects.toThrow('Set REDIS_URL');
});

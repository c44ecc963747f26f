// The front end's recipes that need no browser: CORS, and a subscription on a real server.
import { writeFileSync } from 'node:fs';
import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import request from 'supertest';
import WebSocket from 'ws';
import { ADAPTERS, boot } from '../support/apps.js';
import { skip } from '../support/chat-app.js';
import { clientsOf, ofAnotherKey, until } from '../support/client.js';
import { bootGraphql } from '../support/graphql-app.js';
import { APP, forged, HOUR } from '../support/launches.js';
import { NewsResolver } from '../support/news.resolver.js';
import { examplesOf } from '../support/recipes.js';

const FOLDER = 'build/recipes/front-end-in-node';
const example = examplesOf('docs/front-end.md', FOLDER);

test.each(ADAPTERS)("CORS on %s admits the app's own hosts, and no others", async (adapter) => {
  const id = APP.appId;
  const own = [
    'https://app.example',
    `https://prod-app${id}-0a1b2c.pages-ac.vk-apps.ru`,
    `https://prod-app${id}-ff.pages-ac.vk-apps.com`,
    `https://stage-app${id}-0a1b2c.pages.vk-apps.ru`,
    `https://stage-app${id}-0a1b2c.pages.vk-apps.com`,
  ];
  const alike = [
    [`${id}`, `${id}0`],
    [`${id}`, `1${id}`],
    [`${id}`, `7-${id}`],
    ['0a1b2c', '0a.other'],
    ['https', 'http'],
    ['//', '//other-'],
    ['//', '//other.example/https://'],
    ['.ru', '.ru.other.example'],
    ['.ru', '.ru:8443'],
    ['.vk-apps', '-vk-apps'],
    ['.pages', '-pages'],
  ].map(([from, to]) => own[1].replace(from, to));

  const { allowFrontEnd } = await example('cors');
  jest.replaceProperty(process, 'env', { ...process.env, VK_APP_ID: String(id) });
  const server = await boot({}, { adapter, prepare: allowFrontEnd });
  const admitted = [];
  for (const origin of [...own, ...alike, 'null', 'https://app.example.other.example']) {
    const { headers } = await request(server.url)
      .options('/me')
      .set({ origin, 'access-control-request-method': 'GET' });
    if (headers['access-control-allow-origin']) admitted.push(origin);
  }
  await server.close();
  expect(admitted).toEqual(own);
});

describe('a subscription', () => {
  const NEWS = { done: false, value: { data: { news: 42 } } };
  const sockets = new Set();
  let server, subscribe, use;
  const { client, unaware } = clientsOf(() => server.url);

  beforeAll(async () => {
    const onConnect = ({ extra: { socket } }) => {
      sockets.add(socket.on('close', () => sockets.delete(socket)));
    };
    const options = { driver: ApolloDriver, subscriptions: { 'graphql-ws': { onConnect } } };
    server = await bootGraphql('express', options, {}, { providers: [NewsResolver] });
    globalThis.WebSocket ??= WebSocket;
    writeFileSync(
      `${FOLDER}/vk.ts`,
      `export const API = '${server.url}'; export let vk; export const use = (it) => (vk = it);`,
    );
    ({ use } = await example('vk'));
    ({ subscribe } = await example('graphql'));
  });
  afterEach(() => until(() => sockets.size === 0));
  afterAll(() => server.close());

  async function started(vk = client()) {
    use(vk);
    const events = subscribe('subscription { news }');
    expect(await events.next()).toEqual(NEWS);
    return events;
  }

  test('that is idle ends at return(), also after an expiry', async () => {
    const events = await started(unaware());
    const ends = await Promise.all([events.next(), events.return()]);
    expect(ends).toMatchObject([{ done: true }, { done: true }]);
  });

  test('ends at break', async () => {
    use(client());
    for await (const value of subscribe('subscription { news }')) {
      expect(value).toEqual(NEWS.value);
      break;
    }
  });

  test('starts again after a close with 1011, 4500 or 1001, unless it is ended meanwhile', async () => {
    const all = [];
    for (const code of [1011, 4500, 1001, 1011, 1001]) {
      const events = await started();
      all.push({ events, code, socket: [...sockets].at(-1), next: events.next() });
    }
    for (const { socket, code } of all) socket.close(code);
    await until(() => sockets.size === 0);
    await Promise.all(all.slice(3).map(({ events }) => events.return()));
    const results = await Promise.all(all.map(({ next }) => next));
    expect(results).toEqual([NEWS, NEWS, NEWS, { done: true }, { done: true }]);
    expect(sockets.size).toBe(3);
    await Promise.all(all.map(({ events }) => events.return()));
  });

  test('gives the caller the refusal of a wrong key, also after the TTL', async () => {
    const vk = client({ launch: forged().query }, ofAnotherKey);
    use(vk);
    skip(2 * HOUR);
    const refused = subscribe('subscription { news }');
    expect(JSON.stringify(await refused.next())).toContain('VK_LAUNCH_INVALID');
    await refused.return();
    expect([vk.send.mock.calls.length, vk.onExpired.mock.calls]).toEqual([1, []]);
  });

  test('gives the caller any other refusal or error', async () => {
    use(client({ launch: forged().query }));
    const refused = subscribe('subscription { news }');
    expect(JSON.stringify(await refused.next())).toContain('VK_LAUNCH_INVALID');
    await refused.return();
    await expect(subscribe('subscription { none }').next()).rejects.toMatchObject([
      { message: expect.stringContaining('none') },
    ]);
  });
});

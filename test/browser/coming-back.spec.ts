// The manual's front end, for a user who leaves it and comes back after the TTL. The host follows
// VK's pages, and unlike dev it never answers a call that came in the background.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get } from '@nestjs/common';
import { bundle, kept, page, setTabHidden } from '../support/browser.js';
import { failing, fresh } from '../support/client.js';
import { serve } from '../support/dev.js';
import { editFile } from '../support/examples.js';
import { bootGraphql } from '../support/graphql-app.js';
import { launch } from '../support/launches.js';
import { NewsResolver } from '../support/news.resolver.js';
import { examplesOf } from '../support/recipes.js';

const TTL = 3;
const FOLDER = 'build/recipes/coming-back';
const example = examplesOf('docs/front-end.md', FOLDER);
const { ChatGateway } = await examplesOf('docs/transports.md', `${FOLDER}-server`)('chat.gateway');

const scriptWith = (lines) =>
  bundle(
    `import { vk } from './vk.js';
    window.get = () => vk.fetch('/me').then(({ status }) => status);
    window.reports = 0;
    window.alert = () => reports++;
    ${lines}`,
    FOLDER,
  );

const HOST = `<!doctype html><body><script>
  const frame = document.body.appendChild(document.createElement('iframe'));
  frame.src = location.hash.slice(1);
  post = (type, data = {}) => frame.contentWindow.postMessage({ type, data }, '*');
  onmessage = async ({ data: { handler, params } }) => {
    if (handler !== 'VKWebAppGetLaunchParams' || window.isAway) return;
    const data = await answer();
    post(handler + (data.error_type ? 'Failed' : 'Result'), { ...data, ...params });
  };
</script>`;

@Controller('me')
class MeController {
  @Get()
  me() {}
}

let api, front, host, scripts, app, bridge;
const sockets = new Set();

beforeAll(async () => {
  host = kept(await serve((_, response) => response.end(HOST)));
  front = kept(
    await serve(({ url }, response) => {
      const script = scripts[/\w+/.exec(url)[0]];
      response.setHeader('Content-Type', 'text/html');
      response.end(`<!doctype html><script>${script}</script>`);
    }),
  );
  editFile(join(FOLDER, 'cors.ts'), (code) => code.replace('https://app.example', front.url));
  api = await bootGraphql(
    'express',
    { driver: ApolloDriver, subscriptions: { 'graphql-ws': true } },
    { ttlSeconds: TTL },
    {
      controllers: [MeController],
      providers: [ChatGateway, NewsResolver],
      prepare: (await example('cors')).allowFrontEnd,
    },
  );
  api.app.getHttpServer().on('upgrade', (_, socket) => sockets.add(socket));
  editFile(join(FOLDER, 'vk.ts'), (code) =>
    code.replace('https://api.example', api.url).replace('bridge,', `$& ttlSeconds: ${TTL},`),
  );
  scripts = {
    fetch: scriptWith(''),
    socket: scriptWith(`import { socket } from './socket.js';
      Object.assign(window, { heard: 0, refused: 0 });
      socket.on('connect', () => heard++).on('connect_error', () => refused++);`),
    subscription: scriptWith(`import { subscribe } from './graphql.js';
      Object.assign(window, { heard: 0, refused: 0 });
      window.WebSocket = class extends WebSocket {
        onFrame = this.addEventListener('message', ({ data }) => (refused += /EXPIRED/.test(data)));
      };
      (async () => {
        for await (const { data } of subscribe('subscription { news }')) heard += data.news === 42;
      })();`),
  };
});
afterAll(() => api?.close());

async function open(kind) {
  bridge = fresh;
  await page.exposeFunction('answer', () => bridge().catch((error) => error));
  await page.goto(`${host.url}#${front.url}/${kind}?${launch().query}`);
  app = page.frames()[1];
}
const outliveLaunch = () => sleep(TTL * 1000 + 100);
const get = () => app.evaluate('get()');
const reports = () => app.evaluate('reports');

const WAYS = {
  'a hidden tab': setTabHidden,
  "a phone's events": async (isAway) => {
    const heard = await app.evaluateHandle(
      "({ it: new Promise((done) => addEventListener('message', () => done(), { once: true })) })",
    );
    await page.evaluate(`post('VKWebAppView${isAway ? 'Hide' : 'Restore'}')`);
    await heard.evaluate(({ it }) => it);
  },
};

describe.each(Object.entries(WAYS))('with %s', (_, tellApp) => {
  const setAway = async (isAway) => (await page.evaluate(`isAway = ${isAway}`), tellApp(isAway));

  test('polling past the TTL reports nothing, and the first request after the return works', async () => {
    await open('fetch');
    await setAway(true);
    await outliveLaunch();
    expect(await Promise.all([get(), get()])).toEqual([401, 401]);
    await setAway(false);
    expect([await get(), await reports()]).toEqual([200, 0]);
  });

  test('a save on leaving gets through when the user is back in two seconds', async () => {
    await open('fetch');
    await outliveLaunch();
    await setAway(true);
    const save = get();
    await sleep(2000);
    await setAway(false);
    expect([await save, await reports()]).toEqual([200, 0]);
  });

  test('a launch that takes six seconds is kept for the next request', async () => {
    await open('fetch');
    await setAway(true);
    await outliveLaunch();
    await setAway(false);
    let answered;
    bridge = () => (answered = sleep(6000).then(() => fresh()));
    expect(await get()).toBe(401);
    await answered;
    expect(await get()).toBe(200);
  });

  test.each(['socket', 'subscription'])('a %s that was lost meanwhile comes back', async (kind) => {
    await open(kind);
    await app.waitForFunction('heard > 0');
    await setAway(true);
    await outliveLaunch();
    await app.evaluate('heard = 0');
    for (const socket of sockets) socket.destroy();
    await app.waitForFunction('refused > 0');
    await setAway(false);
    await app.waitForFunction('heard > 0');
    expect(await reports()).toBe(0);
  });

  test('a bridge that fails after the return is reported once', async () => {
    await open('fetch');
    await setAway(true);
    await outliveLaunch();
    expect([await get(), await reports()]).toEqual([401, 0]);
    bridge = failing;
    await setAway(false);
    expect([await get(), await get(), await reports()]).toEqual([401, 401, 1]);
  });
});

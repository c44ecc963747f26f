// The manual's front-end examples under dev, on another origin than a real guard with a short TTL.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Body, Controller, Get, Headers, Post, Redirect, Req } from '@nestjs/common';
import { VkLaunch, VkPublic } from 'nestjs-vk-auth';
import { kept, log, openApp, page, startPackedDev } from '../support/browser.js';
import { serve } from '../support/dev.js';
import { CALLS, ChatGateway, startFrontEnd } from '../support/front-end.js';

const TTL = 5;
const FOLDER = 'build/recipes/front-end';

@Controller('me')
class MeController {
  @Get()
  me(@VkLaunch('vk_user_id') id, @Headers('referer') referer) {
    return { id, referer };
  }

  @Post('photos')
  async upload(@Req() request) {
    return { bytes: (await buffer(request)).length };
  }

  @Post('notes')
  note(@Body() body) {
    return body;
  }

  @Post('visits')
  @VkPublic()
  @Redirect('/me', 303)
  visit() {
    visits++;
  }
}

let api, front, dev;
let visits = 0;

beforeAll(async () => {
  ({ api, front, dev } = await startFrontEnd(FOLDER, MeController, { ttlSeconds: TTL }));
});

let stale;
/** Of a local VK that opens the app expired, and has no fresh launch. */
async function staleUrl() {
  const replies = resolve(FOLDER, 'replies.json');
  writeFileSync(replies, '{ "VKWebAppGetLaunchParams": { "error_type": "client_error" } }');
  stale ??= await startPackedDev([front.url, 'vk_ts=1700000000', '--replies', replies]);
  return stale.url;
}

const refreshes = async () => (await log()).split('VKWebAppGetLaunchParams').length - 1;
const statusOf = async (launch) =>
  (await api.get('/me', { authorization: launch })).body.errorCode ?? 'valid';
const launchIn = (app) => app.evaluate('examples.vk.getLaunch()');
async function outlive(launch) {
  while ((await statusOf(launch)) === 'valid') await sleep(200);
  expect(await statusOf(launch)).toBe('VK_LAUNCH_EXPIRED');
}

test('every kind of call goes on working through two expiries', async () => {
  const app = await openApp(`${dev.url}#${TTL}`);
  const callAll = () => Promise.all(Object.values(CALLS).map((code) => app.evaluate(code)));
  expect(await callAll()).toEqual([42, 42, 42, 42, 42]);
  for (let expiry = 1; expiry <= 2; expiry++) {
    const before = await refreshes();
    await outlive(await launchIn(app));
    expect(await callAll()).toEqual([42, 42, 42, 42, 42]);
    expect(await refreshes()).toBeGreaterThan(before);
  }
});

test("a notice reaches its user's room alone", async () => {
  const app = await openApp(dev.url);
  await app.evaluate(
    "notices = []; void examples.socket.on('notice', (text) => notices.push(text))",
  );
  await app.evaluate(CALLS.socket);
  api.app.get(ChatGateway).notify(43, 'theirs');
  api.app.get(ChatGateway).notify(42, 'mine');
  await app.waitForFunction('notices.length > 0');
  expect(await app.evaluate('notices')).toEqual(['mine']);
});

describe('a client that does not know how short the TTL is', () => {
  async function openExpired(kind = 'axios') {
    // Or the socket would be refused first, and have the launch replaced.
    if (kind !== 'socket') await page.routeWebSocket(/socket\.io/, () => undefined);
    return openApp(`${dev.url}?vk_ts=${Math.floor(Date.now() / 1000) - 60}`);
  }

  test.each(['fetch', 'axios', 'socket'])('recovers from the refusal with %s', async (kind) => {
    const app = await openExpired(kind);
    expect(await app.evaluate(CALLS[kind])).toBe(42);
  });

  test.each([
    ['JSON', "post('/me/notes', { text: 'я' }).then(({ data }) => data.text)", 'я'],
    ['a blob', "get('/me', { responseType: 'blob' }).then(({ status }) => status)", 200],
    [
      'which a 401 is no error',
      "get('/me', { validateStatus: (status) => status < 500 }).then(({ status }) => status)",
      200,
    ],
  ])('repeats an axios call for %s', async (_, code, result) => {
    const app = await openExpired();
    expect(await app.evaluate(`examples.http.${code}`)).toBe(result);
  });

  test('uploads with axios, and reports progress', async () => {
    const app = await openExpired();
    const [bytes, progress] = await app.evaluate(`(async () => {
      const [form, progress] = [new FormData(), []];
      form.append('photo', new Blob([new Uint8Array(2e6)]));
      const onUploadProgress = (event) => progress.push(event.progress);
      const { data } = await examples.http.post('/me/photos', form, { onUploadProgress });
      return [data.bytes, progress];
    })()`);
    expect(bytes).toBeGreaterThan(2e6);
    expect(progress.at(-1)).toBe(1);
  });

  test('does not repeat an axios call that was served before a redirect', async () => {
    const app = await openExpired();
    const visit = "examples.http.post('/me/visits').then((r) => r.status, (e) => e.status)";
    expect([await app.evaluate(visit), visits]).toEqual([401, 1]);
    expect([await app.evaluate(visit), visits]).toEqual([200, 2]);
  });

  test('connects again after a message gets VK_LAUNCH_EXPIRED', async () => {
    const app = await openApp(dev.url);
    expect(await app.evaluate(CALLS.socket)).toBe(42);
    await outlive(await launchIn(app));
    const refusal = await app.evaluate(`(async () => {
      const next = (event) => new Promise((done) => examples.socket.once(event, done));
      examples.socket.emit('me');
      return (await Promise.all([next('exception'), next('connect')]))[0];
    })()`);
    expect(refusal).toMatchObject({ errorCode: 'VK_LAUNCH_EXPIRED' });
    expect(await app.evaluate(CALLS.socket)).toBe(42);
  });
});

test('Referer is the origin alone', async () => {
  const app = await openApp(`${dev.url}#${TTL}`);
  const referers = await app.evaluate(
    "Promise.all([examples.me(), examples.http.get('/me').then(({ data }) => data)])",
  );
  expect(referers).toEqual(Array(2).fill({ id: 42, referer: `${front.url}/` }));
});

test("a caller's stricter Referer stays, and never holds the launch", async () => {
  const app = await openApp(dev.url);
  const refererWith = (init, path) =>
    app.evaluate(`examples.vk.fetch('${path}', ${JSON.stringify(init)}).then((r) => r.json())`);
  const sameOrigin = { referrerPolicy: 'same-origin' };
  expect(await refererWith({ referrer: '' }, '/me')).toEqual({ id: 42 });
  expect(await refererWith(sameOrigin, '/me')).toEqual({ id: 42 });
  expect(await refererWith(sameOrigin, `${front.url}/referer`)).toBe(`${front.url}/`);
});

test("an error in onExpired reaches the page's handler, and the caller gets its reply", async () => {
  await page.routeWebSocket(/socket\.io/, () => undefined);
  const app = await openApp(await staleUrl());
  const outcome = await app.evaluate(`(async () => {
    window.alert = () => { throw new Error('Mine'); };
    const heard = new Promise((done) => (onerror = (message) => (done(message), true)));
    return [(await examples.vk.fetch('/me')).status, await heard];
  })()`);
  expect(outcome).toEqual([401, 'Uncaught Error: Mine']);
});

test('axios gives another origin no launch, even where that calls it expired', async () => {
  const seen = [];
  const other = kept(
    await serve(({ method, headers }, response) => {
      seen.push(headers);
      response.setHeader('Access-Control-Allow-Origin', '*');
      response.setHeader('Access-Control-Allow-Headers', 'Authorization');
      response.writeHead(method === 'GET' ? 401 : 204).end('{"errorCode":"VK_LAUNCH_EXPIRED"}');
    }),
  );
  const app = await openApp(dev.url);
  for (const call of [
    `'${other.url}'`,
    `'${other.url.replace('http:', '')}'`,
    `'/me', { baseURL: '${other.url}' }`,
    `'${other.url}', { headers: { Authorization: 'Bearer theirs' } }`,
  ]) {
    expect(await app.evaluate(`examples.http.get(${call}).catch((e) => e.status)`)).toBe(401);
  }
  expect(JSON.stringify(seen)).not.toContain('sign=');
});

test.each([
  ['fetch', 'examples.me()'],
  ['axios', "examples.http.get('/me').catch(({ response }) => response.data)"],
  ['GraphQL', "examples.ask('{ guarded }').then(({ errors }) => errors[0].extensions)"],
])(
  'with %s, the app is asked to try again when the bridge has no fresh launch',
  async (_, code) => {
    const alerts = [];
    await page.exposeFunction('alert', (words) => alerts.push(words));
    const app = await openApp(await staleUrl());
    expect(await app.evaluate(code)).toMatchObject({ errorCode: 'VK_LAUNCH_EXPIRED' });
    while (alerts.length === 0) await sleep(20);
    expect(alerts).toEqual(['VK did not answer. Please try again.']);
  },
);

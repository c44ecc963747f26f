// The manual's front-end examples, where the bridge's first reply does not match its own sign.
import { Controller, Get } from '@nestjs/common';
import { VkLaunch, VkLaunchException, VkPublic } from 'nestjs-vk-auth';
import { log, openApp, page, spoilNextReply, startPackedDev } from '../support/browser.js';
import { CALLS, startFrontEnd } from '../support/front-end.js';
import { APP_ENV } from '../support/launches.js';

const DRAFT = { config: { url: 'https://', headers: {} } };

@Controller('me')
class MeController {
  @Get()
  me(@VkLaunch('vk_user_id') id) {
    return { id };
  }

  @Get('open')
  @VkPublic()
  open() {}

  @Get('draft')
  draft() {
    return DRAFT;
  }

  @Get('invitation')
  invitation() {
    invitations++;
    throw new VkLaunchException('bad_signature');
  }
}

let dev, front, alerts, invitations;
beforeAll(async () => {
  ({ dev, front } = await startFrontEnd('build/recipes/bad-reply', MeController));
});
beforeEach(async () => {
  alerts = [];
  invitations = 0;
  await page.exposeFunction('alert', (words) => alerts.push(words));
});

async function openAged(kind, seconds, { url } = dev) {
  // Or the socket would be the first to ask the bridge.
  if (kind !== 'socket') await page.routeWebSocket(/socket\.io/, () => undefined);
  return openApp(`${url}?vk_ts=${Math.floor(Date.now() / 1000) - seconds}`);
}

/** Two calls, with nothing between them. One that fails gives null. */
const twice = (app, kind) =>
  app.evaluate(`(async () => {
    const call = () => ${CALLS[kind]}.then((id) => id ?? null, () => null);
    return [await call(), await call()];
  })()`);

test.each([
  ['fetch', [42, 42]],
  ['axios', [42, 42]],
  ['query', [null, 42]],
  ['subscription', [42, 42]],
  ['socket', [42, 42]],
])("%s goes back to the page's launch, in its last minute", async (kind, ids) => {
  const isSpoilt = await spoilNextReply();
  const app = await openAged(kind, 3541);
  expect([await twice(app, kind), isSpoilt(), alerts]).toEqual([ids, true, []]);
});

test.each([
  ['fetch', [null, 42]],
  ['axios', [null, 42]],
  ['query', [null, 42]],
  ['subscription', [42, 42]],
  ['socket', [42, 42]],
])("%s asks the bridge again, where the page's launch has expired", async (kind, ids) => {
  const isSpoilt = await spoilNextReply();
  const app = await openAged(kind, 7200);
  expect([await twice(app, kind), isSpoilt()]).toEqual([ids, true]);
  expect(alerts.length).toBeLessThan(2);
});

describe.each([
  ['fetch', 'examples.vk.fetch'],
  ['axios', 'examples.http.get'],
])('%s', (kind, get) => {
  const visit = (app, path) => app.evaluate(`${get}('${path}').then(() => {}, () => {})`);

  test('notices a bad reply after a public route has answered', async () => {
    const isSpoilt = await spoilNextReply();
    const app = await openAged(kind, 3541);
    await visit(app, '/me/open');
    expect([isSpoilt(), await twice(app, kind)]).toEqual([true, [42, 42]]);
  });

  test("does not repeat a handler's own 401 that is the first reply to a launch", async () => {
    const app = await openAged(kind, 3541);
    await visit(app, '/me/invitation');
    expect([await twice(app, kind), invitations, alerts]).toEqual([[42, 42], 1, []]);
  });

  test.each([3541, 7200])("leaves a handler's own 401 alone, at %d s", async (seconds) => {
    const app = await openAged(kind, seconds);
    await visit(app, '/me');
    await visit(app, '/me/invitation');
    expect([await twice(app, kind), invitations, alerts]).toEqual([[42, 42], 1, []]);
    expect((await log()).match(/VKWebAppGetLaunchParams/g)).toHaveLength(1);
  });
});

test('axios recovers behind an earlier interceptor that unwraps the data', async () => {
  const isSpoilt = await spoilNextReply();
  const app = await openAged('axios', 3541);
  const replies = await app.evaluate(`(async () => {
    examples.http.interceptors.response.handlers.unshift({ fulfilled: ({ data }) => data });
    return [(await examples.http.get('/me')).status, await examples.http.get('/me')];
  })()`);
  expect([replies, isSpoilt()]).toEqual([[200, { id: 42 }], true]);
});

test('axios passes on unwrapped data that looks like a response', async () => {
  const app = await openAged('axios', 0);
  const reply = await app.evaluate(`(() => {
    examples.http.interceptors.response.handlers.unshift({ fulfilled: ({ data }) => data });
    return examples.http.get('/me/draft');
  })()`);
  expect(reply).toEqual(DRAFT);
});

test.each(['fetch', 'axios', 'subscription'])(
  'with a wrong key on the server, %s is refused, and the bridge is asked once',
  async (kind) => {
    const env = { ...APP_ENV, VK_APP_SECRET: 'another-key' };
    const other = await startPackedDev([front.url], { env });
    const app = await openAged(kind, 7200, other);
    expect([await twice(app, kind), alerts]).toEqual([[null, null], []]);
    expect((await log()).match(/VKWebAppGetLaunchParams/g)).toHaveLength(1);
  },
);

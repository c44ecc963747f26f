// A reply of the bridge that does not match its own sign, against a real guard.
import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { Catch, Controller, Get, Redirect, UseFilters } from '@nestjs/common';
import { VkLaunch, VkLaunchException, VkPublic } from 'nestjs-vk-auth';
import { skip } from '../support/chat-app.js';
import { ago, clientsOf, failing, fresh, ofAnotherKey, spoilt, until } from '../support/client.js';
import { newDevice } from '../support/device.js';
import { bootGraphql } from '../support/graphql-app.js';
import { forged, HOUR, INVALID } from '../support/launches.js';
import { times } from '../support/shop.js';

const DUE = 3_550_000;
let server, requests, handled;

@Catch()
class WrappingFilter {
  catch(exception, host) {
    host.getArgs()[1].status(exception.getStatus()).json({ cause: exception.getResponse() });
  }
}

@Controller()
class MeController {
  @Get('me')
  me(@VkLaunch('vk_user_id') id) {
    handled++;
    return { id };
  }

  @Get('wrapped')
  @UseFilters(WrappingFilter)
  wrapped(@VkLaunch('vk_user_id') id) {
    return { id };
  }

  @Get('done')
  @VkPublic()
  @Redirect('/me', 303)
  done() {}

  @Get('open')
  @VkPublic()
  open() {}

  @Get('invitation')
  invitation() {
    handled++;
    throw new VkLaunchException('bad_signature');
  }
}

beforeAll(async () => {
  const prepare = (app) => app.use((_, __, next) => (requests++, next()));
  const own = { controllers: [MeController], prepare };
  server = await bootGraphql('express', { driver: ApolloDriver }, {}, own);
});
beforeEach(() => void (requests = handled = 0));
afterAll(() => server.close());

const { client } = clientsOf(() => server.url);
const now = () => ({ vk_ts: new Date(Date.now()) });
const good = () => fresh(now());
const bad = () => spoilt(now());
const without = (key) => async () => ({ ...(await good()), [key]: undefined });
const statusOf = async ({ fetch }) => (await fetch('/me')).status;

/** Its first reply is bad, and the later ones are good. */
function badOnce(options = {}, reply = bad) {
  const vk = client(options, good);
  vk.send.mockImplementationOnce(reply);
  return vk;
}

test.each([
  ['lacks a signed key', without('vk_language')],
  ['has an unsigned key', bad],
])('a reply that %s fails no request, in this hour or the next', async (_, reply) => {
  const vk = badOnce({}, reply);
  skip(DUE);
  expect([await statusOf(vk), handled, requests]).toEqual([200, 1, 2]);
  skip(20_000);
  expect([await statusOf(vk), requests, vk.send.mock.calls.length]).toEqual([200, 3, 1]);
  skip(11_000);
  expect([await statusOf(vk), vk.send.mock.calls.length]).toEqual([200, 2]);
  skip(HOUR / 2);
  expect([await statusOf(vk), requests, vk.onExpired.mock.calls]).toEqual([200, 5, []]);
});

test('a reply with no vk_access_token_settings gets the empty one', async () => {
  const vk = badOnce({ launch: '' }, without('vk_access_token_settings'));
  expect([await statusOf(vk), requests]).toEqual([200, 1]);
});

test('requests that go together are each repeated once', async () => {
  const vk = badOnce();
  skip(DUE);
  expect(await times(3, () => statusOf(vk))).toEqual([200, 200, 200]);
  expect([handled, requests, vk.send.mock.calls.length]).toEqual([3, 6, 1]);
});

test('on a clock that is two hours fast, the first request is served', async () => {
  const device = Object.assign(newDevice(), { clockOff: 2 * HOUR });
  const [send, onExpired] = [jest.fn(bad), jest.fn()];
  const options = { bridge: { send }, baseUrl: server.url, launch: ago(2000).query, onExpired };
  const vk = device.createVkClient(options);
  expect(await statusOf(vk)).toBe(200);
  skip(HOUR / 2);
  expect([await statusOf(vk), send.mock.calls.length, onExpired.mock.calls]).toEqual([200, 1, []]);
});

test.each([
  ['knows', {}],
  ['does not know', { ttlSeconds: Infinity }],
])('with no usable launch left, a client that %s the TTL tells the app once', async (_, ttl) => {
  const vk = client(ttl, bad);
  skip(2 * HOUR);
  expect([await statusOf(vk), requests, vk.onExpired.mock.calls.length]).toEqual([401, 2, 1]);
  expect([await statusOf(vk), vk.onExpired.mock.calls.length]).toEqual([401, 1]);
  vk.send.mockImplementation(good);
  expect([await statusOf(vk), handled]).toEqual([200, 1]);
});

test('where the page has no launch, the next request asks again', async () => {
  const vk = badOnce({ launch: '' });
  expect([await statusOf(vk), await statusOf(vk), requests]).toEqual([401, 200, 2]);
});

test('a public route that has answered does not hide a bad reply', async () => {
  const vk = badOnce();
  skip(DUE);
  expect((await vk.fetch('/open')).status).toBe(200);
  expect([await statusOf(vk), handled, requests]).toEqual([200, 1, 3]);
});

test.each([
  ['still good', DUE],
  ['expired', 2 * HOUR],
])("a handler's own 401 changes nothing, where the earlier launch is %s", async (_, age) => {
  const vk = client({}, good);
  skip(age);
  expect(await statusOf(vk)).toBe(200);
  const renewed = await vk.getLaunch();
  vk.send.mockImplementation(failing);

  requests = handled = 0;
  for (let i = 0; i < 2; i++) expect(await (await vk.fetch('/invitation')).json()).toEqual(INVALID);
  expect([handled, requests]).toEqual([2, 2]);
  skip(HOUR / 2);
  expect([await statusOf(vk), await vk.getLaunch()]).toEqual([200, renewed]);
  expect([vk.send.mock.calls.length, vk.onExpired.mock.calls]).toEqual([1, []]);
});

test("a handler's own 401 is not repeated, where replies cross a renewal", async () => {
  const vk = client({}, good);
  expect(await statusOf(vk)).toBe(200);
  const direct = globalThis.fetch;
  const held = [];
  const late = async (request) => {
    const response = await direct(request);
    return new Promise((resolve) => held.push(() => resolve(response)));
  };
  skip(DUE - 20_000);
  jest.spyOn(globalThis, 'fetch').mockImplementationOnce(late).mockImplementationOnce(late);
  const slow = Promise.all([vk.fetch('/me'), vk.fetch('/invitation')]);
  await until(() => held.length === 2);
  skip(20_000);
  expect([(await vk.fetch('/nowhere')).status, vk.send.mock.calls.length]).toEqual([404, 1]);

  requests = 0;
  for (const release of held) release();
  await slow;
  expect([(await vk.fetch('/invitation')).status, requests]).toEqual([401, 1]);
});

test("a handler's own 401 is not repeated, where it is the first reply to a launch", async () => {
  const vk = client({}, good);
  skip(DUE);
  expect([(await vk.fetch('/invitation')).status, handled, requests]).toEqual([401, 1, 1]);
  expect([await statusOf(vk), vk.onExpired.mock.calls]).toEqual([200, []]);
});

test('behind a proxy that drops WWW-Authenticate, the next request recovers', async () => {
  const direct = globalThis.fetch;
  jest.spyOn(globalThis, 'fetch').mockImplementation(async (request) => {
    const response = await direct(request);
    return new Response(response.body, { status: response.status });
  });
  const vk = badOnce();
  expect(await statusOf(vk)).toBe(200);
  skip(DUE);
  expect([await statusOf(vk), await statusOf(vk), requests]).toEqual([401, 200, 3]);
});

test('a 401 that is not JSON, and only quotes the code, drops no launch', async () => {
  const vk = client({}, good);
  skip(DUE);
  const renewed = await vk.getLaunch();
  const page = new Response('<p>The upstream said "VK_LAUNCH_INVALID".</p>', { status: 401 });
  jest.spyOn(globalThis, 'fetch').mockResolvedValueOnce(page);
  expect([await statusOf(vk), await vk.getLaunch()]).toEqual([401, renewed]);
});

const GRAPHQL = {
  method: 'POST',
  headers: { 'Content-Type': 'application/json' },
  body: JSON.stringify({ query: '{ guarded }' }),
};

describe.each([
  ['GraphQL', ['/graphql', GRAPHQL], 1],
  ['a filter that wraps the body', ['/wrapped'], 1],
  ['a redirect', ['/done'], 2],
])('through %s', (_, call, hops) => {
  test.each([
    ['still good', DUE, 0],
    ['expired', 2 * HOUR, 1],
  ])('the next call recovers, where the earlier launch is %s', async (_, age, reports) => {
    const vk = badOnce();
    const ask = async () => (await vk.fetch(...call)).text();
    await ask();
    requests = 0;
    skip(age);
    expect([await ask(), requests]).toEqual([expect.stringContaining('VK_LAUNCH_INVALID'), hops]);
    expect(await ask()).toContain(':42');
    expect(vk.onExpired).toHaveBeenCalledTimes(reports);
  });

  test("the next call recovers, where the page's launch was too old to be sent", async () => {
    const vk = badOnce({ launch: ago(2 * HOUR).query });
    const ask = async () => (await vk.fetch(...call)).text();
    expect(await ask()).toContain('VK_LAUNCH_INVALID');
    expect(await ask()).toContain(':42');
  });

  test('a wrong key on the server causes no onExpired', async () => {
    const vk = client({ launch: forged().query }, ofAnotherKey);
    skip(2 * HOUR);
    for (let i = 0; i < 3; i++) {
      expect(await (await vk.fetch(...call)).text()).toContain('VK_LAUNCH_INVALID');
    }
    expect(vk.onExpired).not.toHaveBeenCalled();
  });
});

describe('with a wrong key on the server', () => {
  test.each([0, DUE, 2 * HOUR])('a launch of %d ms gets a 401, and no onExpired', async (age) => {
    const vk = client({ launch: forged().query }, ofAnotherKey);
    skip(age);
    for (let i = 0; i < 3; i++) expect(await statusOf(vk)).toBe(401);
    expect([requests, vk.send.mock.calls.length]).toEqual(age ? [4, 1] : [3, 0]);
    skip(2 * HOUR);
    await vk.getLaunch(await vk.getLaunch(), 'VK_LAUNCH_INVALID');
    expect([await statusOf(vk), vk.onExpired.mock.calls]).toEqual([401, []]);
  });

  test('the app is told of a real expiry, once the key is put right', async () => {
    const vk = client({}, failing);
    expect(await vk.getLaunch(await vk.getLaunch(), 'VK_LAUNCH_INVALID')).toBe('');
    skip(2 * HOUR);
    expect([await statusOf(vk), vk.onExpired.mock.calls.length]).toEqual([401, 1]);
  });
});

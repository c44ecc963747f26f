// The client where there is no window, against a real guard. The clock is set by hand.
import { jest } from '@jest/globals';
import { All, Controller, Redirect, Req, UnauthorizedException, UseGuards } from '@nestjs/common';
import { VkAuthModule, VkLaunch, VkLaunchGuard } from 'nestjs-vk-auth';
import { createVkClient } from 'nestjs-vk-auth/client';
import { boot } from '../support/apps.js';
import { ago, clientsOf, failing, fresh, silent } from '../support/client.js';
import { APP, expired, forged, HOUR, launch, pairsOf, setClock } from '../support/launches.js';
import { times } from '../support/shop.js';

let server, other, seen;

@Controller()
class EchoController {
  @All('me')
  @UseGuards(VkLaunchGuard)
  me(@VkLaunch('vk_user_id') id, @Req() { body }) {
    return { id, body };
  }

  @All('own-401')
  refuse() {
    throw new UnauthorizedException();
  }

  @All('away')
  @Redirect()
  away() {
    return { url: `${other.url}/me` };
  }

  @All('done')
  @Redirect('/me', 303)
  done() {}
}

const start = () =>
  boot(
    { imports: [VkAuthModule.forRoot(APP)], controllers: [EchoController] },
    { prepare: (app) => app.use(({ headers }, _, next) => (seen.push(headers), next())) },
  );
beforeAll(async () => void ([server, other] = [await start(), await start()]));
beforeEach(() => void (seen = []));
afterEach(() => void jest.useRealTimers());
afterAll(() => Promise.all([server.close(), other.close()]));

const { client, unaware } = clientsOf(() => server.url);

describe('getLaunch', () => {
  const { query } = launch({ vk_ref: 'ссылка & co?' });

  test.each([`?utm=1&${query}&x=%`, `https://app.example/a?${query}#b`, query])(
    'keeps only what is signed (%#)',
    async (given) => {
      const { getLaunch, send } = client({ launch: given });
      expect(pairsOf(await getLaunch())).toEqual(pairsOf(query));
      expect(send).not.toHaveBeenCalled();
    },
  );

  test.each([undefined, '', '?vk_user_id=1'])('asks the bridge in place of %j', async (given) => {
    const reply = { ...pairsOf(query), vk_user_id: 42, vk_group_id: undefined, odr_enabled: 1 };
    const { getLaunch, send } = client({ launch: given }, async () => reply);
    expect(pairsOf(await getLaunch())).toEqual(pairsOf(query));
    expect(send.mock.calls).toEqual([['VKWebAppGetLaunchParams']]);
  });

  test.each([
    [undefined, 58, 0],
    [undefined, 59.5, 1],
    ['', 59.5, 1],
    [' 600 ', 8, 0],
    [600, 9.5, 1],
    ['Infinity', 1e6, 0],
  ])('with a TTL of %j, at %d minutes it asks %d times', async (ttlSeconds, minutes, asked) => {
    const { getLaunch, send } = client({ ttlSeconds, launch: ago(minutes * 60_000).query });
    await times(5, () => getLaunch());
    await getLaunch();
    expect(send).toHaveBeenCalledTimes(asked);
  });

  test("reads Odnoklassniki's milliseconds", async () => {
    const { getLaunch, send } = client({ launch: launch({ vk_ts: `${Date.now() - HOUR}` }).query });
    await getLaunch();
    expect(send).toHaveBeenCalledTimes(1);
  });

  test.each([
    [5, 1],
    [-5, 0],
  ])('with a clock that is %d hours off, it refreshes once an hour', async (hours, atFirst) => {
    let now = Date.now();
    const signed = () => launch({ vk_ts: new Date(now) }).query;
    jest.spyOn(Date, 'now').mockImplementation(() => now + hours * HOUR);
    const { getLaunch, send, onExpired } = client({ launch: signed() }, async () => {
      return pairsOf(signed());
    });
    now += 1000;
    for (let minute = 0; minute < 150; minute++, now += 60_000) {
      expect(now - pairsOf(await getLaunch()).vk_ts * 1000).toBeLessThan(HOUR);
    }
    expect([send.mock.calls.length, onExpired.mock.calls.length]).toEqual([atFirst + 2, 0]);
  });

  test.each([
    ['fails', failing, 2],
    ['is silent', silent, 1],
    ['throws', () => JSON.parse(''), 2],
    ['gives no sign', async () => ({ vk_user_id: 1 }), 2],
    ['gives the same launch', async () => pairsOf(query), 1],
    ['gives an older launch', () => fresh({ vk_ts: new Date(1e12) }), 1],
  ])(
    'where the bridge %s, the old launch is used with no more waiting',
    async (_, answer, asked) => {
      jest.useFakeTimers({ now: Date.now() + 5 * HOUR });
      const { getLaunch, send, onExpired } = client({ launch: query }, answer);
      const first = getLaunch();
      await jest.advanceTimersByTimeAsync(5000);
      expect([pairsOf(await first), pairsOf(await getLaunch())]).toEqual(
        Array(2).fill(pairsOf(query)),
      );
      expect([send.mock.calls.length, onExpired.mock.calls.length]).toEqual([asked, 0]);
      expect(jest.getTimerCount()).toBe(0);
    },
  );

  test.each([
    ['after the bridge has failed', [59.5, 1]],
    ['while the launch is new', [0, 61]],
  ])('a clock that is set back %s delays no refresh', async (_, minutes) => {
    jest.useFakeTimers();
    const { getLaunch, send } = client({}, failing);
    await jest.advanceTimersByTimeAsync(minutes[0] * 60_000);
    await Promise.all([getLaunch(), jest.advanceTimersByTimeAsync(1000)]);
    const next = launch({ vk_ts: new Date(Date.now() + minutes[1] * 60_000) }).query;
    send.mockImplementation(async () => pairsOf(next));
    jest.setSystemTime(Date.now() - 5 * HOUR);
    await jest.advanceTimersByTimeAsync(minutes[1] * 60_000);
    expect(pairsOf(await getLaunch())).toEqual(pairsOf(next));
  });

  test('reports a launch that it has held for longer than the TTL, once', async () => {
    const { getLaunch, onExpired } = client({}, failing);
    setClock(Date.now() + HOUR + 1);
    await times(3, () => getLaunch());
    expect(onExpired).toHaveBeenCalledTimes(1);
  });

  test('replaces a refused launch once, and reports one that it cannot replace', async () => {
    const [able, unable] = [unaware(), unaware(failing)];
    const [refused, last] = [await able.getLaunch(), await unable.getLaunch()];
    const next = await able.getLaunch(refused);
    expect([next === refused, await able.getLaunch(refused)]).toEqual([false, next]);
    expect([able.send.mock.calls.length, able.onExpired.mock.calls.length]).toEqual([1, 0]);
    expect([await unable.getLaunch(last), unable.onExpired.mock.calls.length]).toEqual([last, 1]);
  });

  test('with no options and no window, it gives nothing', async () => {
    expect(await createVkClient().getLaunch()).toBe('');
  });

  test.each([-1, NaN, 'hour'])('a TTL of %s is refused', (ttlSeconds) => {
    expect(() => createVkClient({ ttlSeconds })).toThrow('ttlSeconds');
  });
});

describe('fetch', () => {
  const body = JSON.stringify({ text: 'привет' });
  const POST = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body };

  test.each([
    ['a path', () => ['/me', POST]],
    ['a URL', () => [new URL('/me', server.url), POST]],
    ['a Request', () => [new Request(`${server.url}/me`, POST)]],
    ['a stream', () => ['me', { ...POST, body: new Blob([body]).stream(), duplex: 'half' }]],
  ])('repeats %s once after an expiry, body and all', async (_, argumentsOf) => {
    const { fetch, onExpired } = unaware();
    const response = await fetch(...argumentsOf());
    expect(await response.json()).toEqual({ id: 42, body: JSON.parse(body) });
    expect([seen.length, onExpired.mock.calls.length]).toEqual([2, 0]);
  });

  test('requests that expire together share one refresh', async () => {
    const { fetch, send } = unaware();
    const responses = await times(10, () => fetch('/me'));
    expect(responses.map(({ status }) => status)).toEqual(Array(10).fill(200));
    expect(send).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['the bridge fails', () => unaware(failing), 3, 2],
    ['the bridge has just failed', () => client({ launch: expired().query }, failing), 3, 2],
    ['the new launch is old too', () => unaware(async () => pairsOf(ago(1.5 * HOUR).query)), 6, 1],
  ])('where %s, it gives the 401 and reports once', async (_, create, requests, asked) => {
    const { fetch, send, onExpired } = create();
    for (const response of await times(3, () => fetch('/me'))) {
      expect((await response.json()).errorCode).toBe('VK_LAUNCH_EXPIRED');
    }
    expect([seen, send.mock.calls, onExpired.mock.calls].map(({ length }) => length)).toEqual([
      requests,
      asked,
      1,
    ]);
  });

  test('an error in onExpired is logged, and the caller gets its reply', async () => {
    const logged = jest.spyOn(console, 'error').mockImplementation(() => undefined);
    const { fetch, onExpired } = client({ bridge: undefined, launch: expired().query });
    onExpired.mockImplementation(() => JSON.parse(''));
    expect((await fetch('/me')).status).toBe(401);
    expect(logged.mock.calls).toEqual([[expect.objectContaining({ name: 'SyntaxError' })]]);
  });

  test('with no bridge, it reports', async () => {
    const { fetch, onExpired } = client({ bridge: undefined, launch: expired().query });
    expect([(await fetch('/me')).status, onExpired.mock.calls.length]).toEqual([401, 1]);
  });

  test.each([
    ['/me', forged(), 401],
    ['/own-401', launch(), 401],
    ['/nowhere', launch(), 404],
  ])('repeats nothing else: %s', async (path, { query }, status) => {
    const { fetch, send } = client({ launch: query });
    expect([(await fetch(path)).status, seen.length, send.mock.calls]).toEqual([status, 1, []]);
  });

  test('does not repeat a request that was served before a redirect', async () => {
    const { fetch } = unaware();
    expect([(await fetch('/done', POST)).status, seen.length]).toEqual([401, 2]);
    expect((await fetch('/done', POST)).status).toBe(200);
  });

  test.each([
    [undefined, 'authorization', 'Bearer '],
    ['AUTHORIZATION', 'authorization', 'Bearer '],
    [' X-VK-Launch ', 'x-vk-launch', ''],
  ])(
    'with the header %j, only the origin of baseUrl gets the launch',
    async (header, name, scheme) => {
      const { fetch, getLaunch } = client({ header });
      const init = { headers: new Headers({ 'x-own': '1' }) };
      await fetch('/me', init);
      expect(seen.shift()).toMatchObject({ [name]: scheme + (await getLaunch()), 'x-own': '1' });
      expect([...init.headers.keys()]).toEqual(['x-own']);

      const away = `${other.url}/me`;
      for (const input of [away, away.replace('http:', ''), new Request(away)]) await fetch(input);
      await fetch('/away').catch(() => undefined);
      const abroad = seen.filter(({ host }) => other.url.endsWith(host));
      expect(abroad.length).toBe(scheme ? 4 : 3);
      expect(JSON.stringify(abroad)).not.toContain('sign=');
    },
  );

  test.each([
    ['vkcors://api.example', '/me', true],
    ['vkcors://api.example', 'vkcors://api.example?a', true],
    ['vkcors://api.example', 'vkcors://other.example/me', false],
    ['vkcors://api.example', 'vkcors://api.example.other.example/me', false],
    ['vkcors://api.example', 'vkcors://api.example:8/me', false],
    ['vkcors://api.example', 'other://api.example/me', false],
    ['vkcors://api.example', 'data:,', false],
    ['file:///app/', 'data:,', false],
    ['https://API.example:443/a', 'https://api.example/me', true],
  ])('with the baseUrl %s, %s gets the launch: %s', async (baseUrl, address, isOwn) => {
    const sent = jest.spyOn(globalThis, 'fetch').mockResolvedValue(new Response());
    await client({ baseUrl }).fetch(address);
    expect(sent.mock.calls[0][0].headers.has('authorization')).toBe(isOwn);
  });

  test.each([
    [{}, { referrer: 'about:client', referrerPolicy: 'origin' }],
    [{ referrerPolicy: 'unsafe-url' }, { referrerPolicy: 'origin' }],
    [{ referrer: '' }, { referrer: '' }],
    [{ referrerPolicy: 'no-referrer' }, { referrerPolicy: 'no-referrer' }],
    [{ referrerPolicy: 'same-origin' }, { referrerPolicy: 'same-origin' }],
    [{ referrerPolicy: 'strict-origin' }, { referrerPolicy: 'strict-origin' }],
    [{ referrerPolicy: 'no-referrer-when-downgrade' }, { referrerPolicy: 'strict-origin' }],
  ])("the caller's %j is never widened", async (init, expected) => {
    const sent = jest.spyOn(globalThis, 'fetch').mockResolvedValue(new Response());
    await client().fetch('/me', init);
    await client().fetch(new Request(`${other.url}/me`, init));
    expect(sent.mock.calls).toMatchObject([[expected], [expected]]);
  });

  test('with no baseUrl and no window, nobody gets it', async () => {
    await client({ baseUrl: undefined }).fetch(`${server.url}/me`);
    expect(seen[0]).not.toHaveProperty('authorization');
  });

  test('an abort does not wait for the bridge', async () => {
    let answer;
    const { fetch } = client({ launch: '' }, () => new Promise((resolve) => (answer = resolve)));
    const controller = new AbortController();
    const response = fetch('/me', { signal: controller.signal });
    controller.abort('enough');
    await expect(response).rejects.toBe('enough');
    answer(await fresh());
  });
});

// Leaving and coming back, on a clock that the test moves. The server is the real authenticator.
import { jest } from '@jest/globals';
import fc from 'fast-check';
import { createVkClient } from 'nestjs-vk-auth/client';
import { failing, fresh, silent } from '../support/client.js';
import { HOUR, launch, verdict } from '../support/launches.js';
import { slowProperty } from '../support/property.js';

const signed = () => fresh({ vk_ts: new Date() });
const after = (ms, answer) => () => new Promise((done) => setTimeout(done, ms)).then(answer);
const BRIDGES = {
  prompt: after(100, signed),
  slow: after(4900, signed),
  late: after(6000, signed),
  silent,
  failing,
};
const pass = (ms) => jest.advanceTimersByTimeAsync(ms);

afterEach(() => {
  jest.useRealTimers();
  delete globalThis.document;
});

/** An open app. In the background its VK drops each call or, with `holds`, answers it on return. */
function openApp({ isPhone = false, holds = false } = {}) {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask'] });
  const tab = Object.assign(new EventTarget(), { hidden: false });
  if (isPhone) delete globalThis.document;
  else globalThis.document = tab;

  const app = { bridge: 'prompt', isAway: false, asked: 0, given: 0, reports: [], requests: [] };
  // The device's clock can be off, while VK and the server keep the true time.
  const trueNow = Date.now;
  let isTrueTime = false;
  Date.now = () => trueNow() + (isTrueTime ? 0 : (app.clockOff ?? 0));
  const check = (credential) => {
    isTrueTime = true;
    const result = verdict(credential);
    isTrueTime = false;
    return result;
  };
  const held = [];
  let listener;
  const answer = () =>
    BRIDGES[app.failsOnce ? ((app.failsOnce = false), 'failing') : app.bridge]().then(
      (reply) => (app.given++, reply),
    );
  function send() {
    app.asked++;
    return app.isAway ? new Promise((done) => holds && held.push(() => done(answer()))) : answer();
  }
  /** An event alone, which may be untrue. */
  app.tell = (isAway) => {
    app.seemsAway = tab.hidden = isAway;
    const type = isAway ? 'VKWebAppViewHide' : 'VKWebAppViewRestore';
    if (isPhone) listener({ detail: { type } });
    else tab.dispatchEvent(new Event('visibilitychange'));
  };
  app.setAway = (isAway) => {
    app.isAway = isAway;
    app.tell(isAway);
    if (!isAway) for (const release of held.splice(0)) release();
  };

  jest.spyOn(globalThis, 'fetch').mockImplementation(async ({ url, headers }) => {
    app.requests[url.split('/').pop()].sent++;
    if (check(headers.get('authorization')) === 'ok') return new Response();
    return Response.json({ errorCode: 'VK_LAUNCH_EXPIRED' }, { status: 401 });
  });
  const vk = createVkClient({
    bridge: isPhone ? { send, subscribe: (given) => (listener = given) } : { send },
    baseUrl: 'http://127.0.0.1',
    launch: launch().query,
    onExpired: () => app.reports.push({ isAway: app.seemsAway, given: app.given }),
  });
  function track(call) {
    const [request, start] = [{ sent: 0 }, performance.now()];
    const end = (status) => Object.assign(request, { status, took: performance.now() - start });
    void call(app.requests.push(request) - 1).then(end);
    return request;
  }
  app.fetch = () => track((id) => vk.fetch(`/${id}`).then(({ status }) => status));
  app.getLaunch = () => track(() => vk.getLaunch().then(check));
  return app;
}

describe.each([
  { isPhone: false, holds: false },
  { isPhone: true, holds: false },
  { isPhone: true, holds: true },
])('%j', (host) => {
  test('an hour of polling in the background piles nothing up, and reports nothing', async () => {
    const app = openApp(host);
    app.setAway(true);
    await pass(HOUR);
    for (let i = 0; i < 360; i++) await (app.fetch(), pass(10_000));
    expect(Math.max(...app.requests.map(({ took }) => took))).toBe(5000);
    expect(app.asked).toBe(360);
    app.setAway(false);
    const first = app.fetch();
    await pass(100);
    expect([first, app.reports]).toEqual([{ status: 200, sent: 1, took: 100 }, []]);
  });

  test('a return gives the bridge its five seconds anew', async () => {
    const app = openApp(host);
    await pass(HOUR + 1000);
    app.setAway(true);
    const save = app.fetch();
    await pass(4950);
    app.setAway(false);
    await pass(100);
    expect([save, app.reports]).toEqual([{ status: 200, sent: 1, took: 5050 }, []]);
  });

  test('after a report, trying again asks the bridge before the server', async () => {
    const app = openApp(host);
    await pass(HOUR + 1000);
    app.bridge = 'failing';
    const refused = app.fetch();
    await pass(300);
    app.bridge = 'prompt';
    const again = app.fetch();
    await pass(100);
    expect([refused.status, again.status, again.sent]).toEqual([401, 200, 1]);
    expect([app.asked, app.reports.length]).toEqual([3, 1]);
  });

  test('a Hide with no Restore does not keep the bridge from being asked', async () => {
    const app = openApp(host);
    await pass(HOUR + 1000);
    app.setAway(true);
    const refused = app.fetch();
    await pass(5000);
    app.isAway = false;
    const next = app.fetch();
    await pass(100);
    expect([refused.status, next]).toEqual([401, { status: 200, sent: 1, took: 100 }]);
  });

  test('the first call after a return may fail', async () => {
    const app = openApp(host);
    app.setAway(true);
    await pass(HOUR + 1000);
    app.failsOnce = true;
    app.setAway(false);
    const request = app.fetch();
    await pass(400);
    expect([request, app.reports]).toEqual([{ status: 200, sent: 1, took: 400 }, []]);
  });

  test('a request waits through the several events of one return', async () => {
    const app = openApp(host);
    await pass(HOUR + 1000);
    app.setAway(true);
    const requests = [app.fetch(), app.getLaunch()];
    for (let event = 0; event < 6; event++) await (await pass(10), app.setAway(false));
    await pass(100);
    expect(requests).toMatchObject([{ status: 200, sent: 1 }, { status: 'ok' }]);
  });

  test("a slow answer is still awaited when a return's own calls fail", async () => {
    const app = openApp(host);
    await pass(HOUR + 1000);
    app.bridge = 'slow';
    const request = app.fetch();
    await pass(50);
    app.bridge = 'failing';
    app.tell(false);
    await pass(5000);
    expect([request, app.reports]).toEqual([{ status: 200, sent: 1, took: 4900 }, []]);
  });

  test('endless events hold no request for ever', async () => {
    const app = openApp(host);
    await pass(HOUR + 1000);
    app.bridge = 'silent';
    const request = app.fetch();
    for (let event = 0; event < 30; event++) await (await pass(1000), app.tell(false));
    expect(request).toEqual({ status: 401, sent: 1, took: 20_000 });
  });

  test('a return with a fresh launch asks nothing, and leaves no timer', async () => {
    const app = openApp(host);
    for (const isAway of [true, false]) app.setAway(isAway);
    const request = app.fetch();
    await pass(0);
    expect([request.status, app.asked, jest.getTimerCount()]).toEqual([200, 0, 0]);
  });
});

const step = fc.oneof(
  fc.record({ isAway: fc.boolean() }),
  fc.record({ tell: fc.boolean() }),
  fc.record({ bridge: fc.constantFrom(...Object.keys(BRIDGES)) }),
  fc.record({ call: fc.constantFrom('fetch', 'fetch', 'getLaunch') }),
  fc.record({ ms: fc.constantFrom(0, 50, 2000, 4950, 5000, 40_000, HOUR - 30_000, 2 * HOUR) }),
);

async function play(app, steps) {
  for (const { isAway, tell, bridge, call, ms } of steps) {
    if (call) app[call]();
    else if (bridge) app.bridge = bridge;
    else if (tell !== undefined) app.tell(tell);
    else if (ms === undefined) app.setAway(isAway);
    else await pass(ms);
  }
}

const hosts = fc.record({ isPhone: fc.boolean(), holds: fc.boolean() });

slowProperty(
  'whatever came before, a bridge that answers within five seconds leaves no request refused',
  [
    hosts,
    fc.array(step, { maxLength: 30, size: 'max' }),
    fc.record({
      bridge: fc.constantFrom('prompt', 'slow'),
      failsOnce: fc.boolean(),
      clockOff: fc.constantFrom(0, 0, -5 * HOUR, 5 * HOUR),
    }),
    fc.array(fc.tuple(fc.constantFrom(0, 50, 2000), fc.boolean()), { maxLength: 6 }),
  ],
  async (host, steps, now, events) => {
    const app = openApp(host);
    await play(app, steps);
    Object.assign(app, { isAway: false }, now);
    const request = app.fetch();
    for (const [ms, isAway] of events) await (await pass(ms), app.tell(isAway));
    await pass(20_000);
    expect(request.status).toBe(200);
  },
);

slowProperty(
  'no request hangs or is sent three times, a launch is reported once, and the app recovers',
  [hosts, fc.array(step, { maxLength: 60, size: 'max' })],
  async (host, steps) => {
    const app = openApp(host);
    await play(app, steps);
    await pass(20_000);
    app.bridge = 'prompt';
    app.setAway(false);
    const last = app.fetch();
    await pass(1000);

    expect(last.status).toBe(200);
    // It may wait before it is sent and after a 401, each time for ten seconds at most.
    expect(app.requests.filter(({ took, sent }) => !(took <= 20_000 && sent <= 2))).toEqual([]);
    expect(app.reports.filter(({ isAway }) => isAway)).toEqual([]);
    expect(new Set(app.reports.map(({ given }) => given)).size).toBe(app.reports.length);
  },
);

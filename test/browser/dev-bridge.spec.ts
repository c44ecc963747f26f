// dev's page and its answers to the real VK Bridge.
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { kept, log, openApp, page, press, startPackedDev } from '../support/browser.js';
import { serve } from '../support/dev.js';
import { APP, authenticator, verdict } from '../support/launches.js';
import { DENIED, send, startMiniApp, UNKNOWN, UNSUPPORTED } from '../support/mini-app.js';

const REPLIES = {
  VKWebAppGetGeodata: { available: 0 },
  VKWebAppSetSwipeSettings: { result: true },
  VKWebAppCopyText: { error_type: 'client_error', error_data: DENIED },
};
const API_REPLIES = { 'friends.get': { count: 0, items: [] }, 'groups.isMember': 0, execute: null };
const MARKUP = '<img src=x onerror="window.hacked=1">';

let front, dev;
beforeAll(async () => {
  front = await startMiniApp();
  dev = await startPackedDev([
    `${front.url}/shop?tab=1&vk_user_id=9#own`,
    'vk_user_id=42',
    'vk_ref=123',
  ]);
});

const open = (rest = '', tab = page) => openApp(dev.url + rest, tab);
const launchOf = (frame) => authenticator.getLaunchParams(frame.url());
const notice = (words) => page.getByRole('alert').getByText(words).waitFor();
const onLocalhost = (url) => url.replace('127.0.0.1', 'localhost');
const eventsOf = (frame) => frame.evaluate(() => window.events);

function startWith(replies) {
  mkdirSync('build', { recursive: true });
  writeFileSync('build/replies.json', JSON.stringify(replies));
  return startPackedDev([front.url, '--replies', resolve('build/replies.json')]);
}

/** Does something that opens the app anew, and gives its frame. */
async function reopened(action) {
  const isApp = (frame) => frame.url().startsWith(front.url);
  const [frame] = await Promise.all([page.waitForEvent('framenavigated', isApp), action()]);
  await frame.waitForFunction(() => window.events?.length > 0);
  return frame;
}

describe("the page's address", () => {
  test("opens the front end's own path, query and fragment with a signed launch", async () => {
    const frame = await open();
    expect([verdict(frame.url()), launchOf(frame).vk_user_id]).toEqual(['ok', 42]);
    expect(frame.url()).toMatch(/\/shop\?tab=1&vk_.*#own$/);
    expect(await page.locator('iframe').count()).toBe(1);
  });

  test('overrides fields and the fragment, so that two tabs are two users', async () => {
    const first = await open('?vk_user_id=7&vk_ref=&vk_new=да+%26&other=1#/a?b');
    const second = await open('?vk_user_id=8', await page.context().newPage());
    expect(launchOf(first).getData()).toMatchObject({ vk_user_id: '7', vk_new: 'да &' });
    expect(first.url()).toMatch(/#\/a\?b$/);
    expect(first.url()).not.toMatch(/vk_ref|other/);
    const infos = await Promise.all([first, second].map((one) => send(one, 'VKWebAppGetUserInfo')));
    expect(infos.map(({ id }) => id)).toEqual([7, 8]);
    expect((await reopened(() => page.evaluate("location.hash = 'b'"))).url()).toMatch(/#b$/);
  });

  test("has the front end's host name, so that the app gets its own storage", async () => {
    const own = await startPackedDev([onLocalhost(`${front.url}/stores`)]);
    expect(own.url).toMatch(/^http:\/\/localhost:\d+\/$/);
    expect(await (await openApp(own.url)).evaluate('localStorage.started')).toBe('yes');
  });

  test("loses one user's consents when the control chooses another", async () => {
    const first = await open('?vk_language=en');
    await send(first, 'VKWebAppAllowNotifications');
    await send(first, 'VKWebAppAddToFavorites');
    await send(first, 'VKWebAppGetAuthToken', { app_id: 1, scope: 'friends' });
    const user = page.getByLabel('User', { exact: true });
    const second = await reopened(() => user.fill('2').then(() => user.press('Enter')));
    expect(launchOf(second)).toMatchObject({
      vk_user_id: 2,
      vk_language: 'en',
      vk_are_notifications_enabled: false,
      vk_is_favorite: false,
      vk_access_token_settings: [],
    });
  });

  test('shows the user who is left when the field is cleared', async () => {
    await open('?vk_user_id=7');
    const user = page.getByLabel('User', { exact: true });
    for (let i = 0; i < 2; i++) {
      const frame = await reopened(() => user.clear().then(() => user.press('Enter')));
      expect(await user.inputValue()).toBe(String(launchOf(frame).vk_user_id));
    }
  });

  test('leaves a field alone while it is being typed in', async () => {
    await open();
    const community = page.getByLabel('Community');
    await community.pressSequentially('12');
    await reopened(() => page.evaluate("location.hash = 'again'"));
    expect(await community.inputValue()).toBe('12');
  });

  test('is set by the controls', async () => {
    await open();
    const field = (label) => page.getByLabel(label, { exact: true });
    const type = (label, text) => () =>
      field(label)
        .fill(text)
        .then(() => field(label).press('Enter'));
    const pick = (label, value) => () => field(label).selectOption(value);
    const desktop = await page.locator('iframe').boundingBox();
    let frame;
    for (const action of [
      type('User', '5'),
      pick('Platform', 'mobile_android'),
      pick('Language', 'en'),
      type('Community', '7'),
      pick('Role', 'admin'),
      () => field('Open expired').check(),
    ]) {
      frame = await reopened(action);
    }
    await pick('Purchase fault', 'success-early')();
    await pick('When asked to share, join or allow', 'declines')();
    await pick('Theme', 'dark')();
    expect(await send(frame, 'VKWebAppShare')).toEqual(DENIED);
    const fields = {
      vk_user_id: '5',
      vk_platform: 'mobile_android',
      vk_language: 'en',
      vk_group_id: '7',
      vk_viewer_group_role: 'admin',
    };
    expect([verdict(frame.url()), launchOf(frame).getData()]).toMatchObject(['expired', fields]);
    await frame.waitForFunction(() => window.events.some(({ data }) => data.appearance === 'dark'));
    expect([desktop.width > 600, (await page.locator('iframe').boundingBox()).width]).toEqual([
      true,
      375,
    ]);

    await openApp(page.url().replace('?', '?again&'));
    const shown = await page
      .locator('#controls')
      .evaluate((form) => Object.fromEntries(new FormData(form)));
    expect(shown).toEqual({
      ...fields,
      vk_ts: '1000000000',
      theme: 'dark',
      user: 'declines',
      purchase: 'success-early',
    });
    expect(verdict((await reopened(() => field('Open expired').uncheck())).url())).toBe('ok');
  });
});

test('the frame may go full screen, and ask for what it may in VK', async () => {
  const frame = await open();
  expect(await frame.evaluate('document.featurePolicy.allowedFeatures()')).toEqual(
    expect.arrayContaining([
      'fullscreen',
      'geolocation',
      'camera',
      'microphone',
      'clipboard-write',
    ]),
  );
  await frame.evaluate('document.body.requestFullscreen()');
  expect(await page.evaluate('document.fullscreenElement.tagName')).toBe('IFRAME');
});

describe('a call', () => {
  test('VKWebAppGetLaunchParams gives the same launch, signed now', async () => {
    const frame = await open('?vk_ts=1000000000&vk_group_id=7');
    const reply = await send(frame, 'VKWebAppGetLaunchParams');
    expect([verdict(frame.url()), verdict(reply)]).toEqual(['expired', 'ok']);
    expect(Object.keys(reply).sort()).toEqual(Object.keys(launchOf(frame).getData()).sort());
    expect(reply).toMatchObject({
      vk_app_id: APP.appId,
      vk_user_id: 42,
      vk_group_id: 7,
      vk_is_app_user: 1,
      vk_ts: expect.any(Number),
      vk_ref: '123',
    });
  });

  test('VKWebAppGetLaunchParams loses the chat and the request key, and says so', async () => {
    const frame = await open('?vk_chat_id=chat&vk_request_key=key');
    const reply = await send(frame, 'VKWebAppGetLaunchParams');
    expect(launchOf(frame)).toMatchObject({ vk_chat_id: 'chat', vk_request_key: 'key' });
    expect([verdict(reply), reply.vk_chat_id, reply.vk_request_key]).toEqual([
      'ok',
      undefined,
      undefined,
    ]);
    expect(await log()).toContain('our reading of VK');
  });

  test.each([
    [
      'VKWebAppGetPhoneNumber',
      'verifyPhoneNumber',
      { phone_number: '70000000007', is_verified: true },
    ],
    ['VKWebAppGetEmail', 'verifyEmail', { email: 'user7@example.org' }],
  ])('%s is signed after consent, and denied without it', async (method, verify, expected) => {
    const frame = await open('?vk_user_id=7');
    const answering = async (action) => (await Promise.all([send(frame, method), action()]))[0];
    const key = (name) => () =>
      page
        .getByRole('dialog')
        .waitFor()
        .then(() => page.keyboard.press(name));
    const reply = await answering(() => press('Confirm'));
    expect(reply).toEqual({ ...expected, sign: expect.any(String) });
    expect(authenticator[verify](launchOf(frame), reply)).toBe(Object.values(expected)[0]);
    expect(await answering(key('Escape'))).toEqual(DENIED);
    expect(await answering(() => press('Cancel'))).toEqual(DENIED);
  });

  test('two that need consent get a dialog each', async () => {
    const frame = await open();
    const replies = Promise.all([send(frame, 'VKWebAppGetEmail'), send(frame, 'VKWebAppGetEmail')]);
    await press('Cancel');
    await press('Confirm');
    expect(await replies).toMatchObject([DENIED, { email: 'user42@example.org' }]);
  });

  test.each([{ payload: 'уровень 3' }, {}])('VKWebAppCreateHash signs %j', async (params) => {
    const frame = await open();
    const reply = await send(frame, 'VKWebAppCreateHash', params);
    expect(reply).toEqual({ ...params, sign: expect.any(String), ts: expect.any(Number) });
    expect(authenticator.verifyHash(launchOf(frame), reply).payload).toBe(params.payload ?? '');
  });

  test.each([
    ['desktop_web', 'light', 'vkcom_light'],
    ['desktop_web', 'dark', 'vkcom_dark'],
    ['mobile_web', 'light', 'bright_light'],
    ['mobile_android', 'dark', 'space_gray'],
    ['mobile_iphone', 'light', 'bright_light'],
  ])('VKWebAppInit on %s is followed by its %s config', async (platform, appearance, scheme) => {
    const frame = await open(`?vk_platform=${platform}&theme=${appearance}`);
    const config = await send(frame, 'VKWebAppGetConfig');
    const viewport = platform === 'desktop_web' ? page : frame;
    const [viewport_width, viewport_height] = await viewport.evaluate('[innerWidth, innerHeight]');
    const own = platform.endsWith('web')
      ? { viewport_width, viewport_height, api_host: 'api.vk.ru' }
      : { app: 'vkclient', insets: { top: 0, right: 0, bottom: 0, left: 0 } };
    expect(config).toEqual({ app_id: String(APP.appId), appearance, scheme, ...own });
    expect((await eventsOf(frame)).slice(0, 2)).toEqual([
      { type: 'VKWebAppInitResult', data: { result: true, request_id: expect.any(String) } },
      { type: 'VKWebAppUpdateConfig', data: config },
    ]);
  });

  test('SetSupportedHandlers lists what has an answer', async () => {
    const frame = await open();
    const names = [
      'VKWebAppGetEmail',
      'VKWebAppGetGeodata',
      'VKWebAppShowOrderBox',
      'VKWebAppCallAPIMethod',
    ];
    const supports = (name) => frame.evaluate((one) => window.vkBridge.supportsAsync(one), name);
    expect(await Promise.all(names.map(supports))).toEqual([true, false, false, false]);
    expect((await eventsOf(frame)).at(-1).type).toBe('SetSupportedHandlers');
  });

  test('VKWebAppGetUserInfo describes any user, with a photo that loads', async () => {
    const frame = await open();
    const info = await send(frame, 'VKWebAppGetUserInfo', { user_id: 3 });
    const [name, photo] = [expect.any(String), expect.stringMatching(/^data:image/)];
    const place = { id: expect.any(Number), title: name };
    expect(info).toEqual({
      id: 3,
      first_name: name,
      last_name: name,
      sex: 0,
      city: place,
      country: place,
      photo_100: photo,
      photo_200: photo,
      photo_max_orig: photo,
      is_closed: false,
      can_access_closed: true,
    });
    const byIds = (user_ids) => send(frame, 'VKWebAppGetUserInfo', { user_ids });
    expect(await byIds('3')).toEqual(info);
    expect(await byIds('3, 5')).toEqual({ result: [info, await byIds('5')] });
    await frame.evaluate((src) => Object.assign(new Image(), { src }).decode(), info.photo_200);
  });

  test("VKWebAppSetLocation sets the page's fragment, and the app stays open", async () => {
    const frame = await open();
    expect(await send(frame, 'VKWebAppSetLocation', { location: '/cart' })).toEqual({
      result: true,
    });
    await send(frame, 'VKWebAppGetLaunchParams');
    expect([page.url(), frame.isDetached()]).toEqual([`${dev.url}#/cart`, false]);
  });

  test("VKWebAppResizeWindow sizes the frame, within VK's limits", async () => {
    const frame = await open();
    const resize = (size) => send(frame, 'VKWebAppResizeWindow', size);
    const size = { width: 600, height: 900 };
    expect(await resize(size)).toEqual(size);
    expect(await page.locator('iframe').boundingBox()).toMatchObject(size);
    expect(await resize({ height: 10_000 })).toEqual({ width: 600, height: 10_000 });
    expect(await log()).not.toContain('VK allows');
    expect(await resize({ width: 1001, height: 499 })).toEqual({ width: 1000, height: 500 });
    expect(await resize({ width: 599, height: 10_001 })).toEqual({ width: 600, height: 10_000 });
    expect(await log()).toMatch(/width from 600 to 1000.*height from 500 to 10000/);
  });

  test('any other gets code 6, and the log points to --replies', async () => {
    const frame = await open();
    for (const name of ['VKWebAppGetGeodata', 'constructor', '__proto__']) {
      expect(await send(frame, name)).toEqual(UNSUPPORTED);
    }
    expect((await eventsOf(frame)).at(-3)).toMatchObject({
      type: 'VKWebAppGetGeodataFailed',
      data: { error_type: 'client_error' },
    });
    expect(await log()).toContain('--replies');
  });

  test('one in --replies gets that data first', async () => {
    const own = await startWith(REPLIES);
    const frame = await openApp(own.url);
    expect(await send(frame, 'VKWebAppGetGeodata')).toEqual(REPLIES.VKWebAppGetGeodata);
    expect(await send(frame, 'VKWebAppSetSwipeSettings')).toEqual({ result: true });
    expect(await send(frame, 'VKWebAppCopyText')).toEqual(DENIED);
    expect((await send(frame, 'SetSupportedHandlers')).supportedHandlers).toContain(
      'VKWebAppGetGeodata',
    );

    await own.stop();
    expect(await send(frame, 'VKWebAppGetLaunchParams')).toEqual(UNKNOWN);
    expect(await log()).toContain('Start it again');
  });

  test("VKWebAppCallAPIMethod gives what --replies has for that method of VK's API", async () => {
    const frame = await openApp((await startWith(API_REPLIES)).url);
    const call = (method) => send(frame, 'VKWebAppCallAPIMethod', { method });
    for (const [method, response] of Object.entries(API_REPLIES)) {
      expect(await call(method)).toEqual({ response });
    }
    for (const method of ['users.get', 'constructor', undefined])
      expect(await call(method)).toEqual(UNSUPPORTED);
    expect(await log()).toContain('Add the key "users.get"');
    expect(await send(frame, 'friends.get')).toEqual(UNSUPPORTED);
    const { supportedHandlers } = await send(frame, 'SetSupportedHandlers');
    expect(supportedHandlers.filter((name) => /API|friends\./.test(name))).toEqual([
      'VKWebAppCallAPIMethod',
    ]);
  });

  test('--replies is read at each opening, and a broken edit is named', async () => {
    await openApp((await startWith({})).url);
    async function answerAfter(text) {
      writeFileSync('build/replies.json', text);
      const frame = await reopened(() => press('Reopen the app'));
      return [await send(frame, 'VKWebAppGetGeodata'), await page.getByRole('alert').textContent()];
    }
    const good = [JSON.stringify(REPLIES), [REPLIES.VKWebAppGetGeodata, '']];
    for (const [text, outcome] of [
      good,
      [
        '{\n"VKWebAppA": {},\n}',
        [REPLIES.VKWebAppGetGeodata, expect.stringMatching(/--replies.*line 3/)],
      ],
      good,
    ]) {
      expect(await answerAfter(text)).toEqual(outcome);
    }
  });

  test('a broken one gets an answer too', async () => {
    const frame = await open();
    for (const [name, params] of [
      ['CreateHash', { payload: 1 }],
      ['CreateHash', { payload: 'a'.repeat(70_000) }],
      ['StorageSet', {}],
      ['StorageGet', { keys: 'a' }],
      ['SetLocation', {}],
      ['GetUserInfo', { user_id: 'a' }],
      ['GetUserInfo', { user_ids: '1,,2' }],
      ['GetUserInfo', { user_ids: [1, 2] }],
      ['ResizeWindow', { width: '600' }],
    ]) {
      expect(await send(frame, `VKWebApp${name}`, params)).toEqual(UNKNOWN);
    }
    await frame.evaluate(() => {
      const cycle = { big: 1n };
      Object.assign(cycle, { cycle });
      const call = (params) => ({ type: 'vk-connect', handler: 'VKWebAppCopyText', params });
      const all = [null, 'a', { type: 'vk-connect' }, call(null), call(cycle), call(undefined)];
      window.events = [];
      for (const message of all) parent.postMessage(message, '*');
    });
    await frame.waitForFunction(() => window.events.length === 3);
    const done = { type: 'VKWebAppCopyTextResult', data: { result: true } };
    expect(await eventsOf(frame)).toEqual([done, done, done]);
  });
});

describe("it signs with the user's key, so", () => {
  let stranger;
  beforeAll(async () => void (stranger = await startMiniApp()));
  const askAsStranger = (frame, target = 'parent') =>
    frame.evaluate(
      `${target}.postMessage({ type: 'vk-connect', handler: 'VKWebAppCreateHash' }, '*')`,
    );

  test('the log shows calls and answers, and never a signature', async () => {
    const frame = await open();
    const replies = [
      launchOf(frame),
      await send(frame, 'VKWebAppGetLaunchParams'),
      await send(frame, 'VKWebAppCreateHash', { payload: 'level 3' }),
    ];
    await send(frame, 'VKWebAppCopyText', { text: frame.url() });
    expect(await log()).toMatch(/VKWebAppCreateHash.*level 3.*"sign": "\*\*\*"/);
    for (const { sign } of replies)
      expect(await page.innerText('body')).not.toContain(sign.slice(0, 12));
  });

  test('no other page may frame it', async () => {
    const framing = (_, response) =>
      response.end(`<!doctype html><iframe src="${dev.url}"></iframe>`);
    await page.goto(kept(await serve(framing)).url);
    expect(page.frames()[1].url()).toMatch(/^chrome-error:/);
  });

  test('a site that opens it keeps no hold of it', async () => {
    await page.goto(stranger.url);
    const [tab] = await Promise.all([
      page.context().waitForEvent('page'),
      page.evaluate((url) => void (window.opened = window.open(url)), dev.url),
    ]);
    await tab.locator('iframe').waitFor();
    expect(await page.evaluate('[opened.closed, opened.length]')).toEqual([true, 0]);
  });

  test("it answers only its own frame, even on the front end's origin", async () => {
    const frame = await open();
    await frame.evaluate(() => {
      const inner = Object.assign(document.createElement('iframe'), { src: '/silent' });
      return new Promise((done) => (document.body.appendChild(inner).onload = () => done(0)));
    });
    const [inner] = frame.childFrames();
    await askAsStranger(inner, 'top');
    await askAsStranger(page, 'window');
    await send(frame, 'VKWebAppGetLaunchParams');
    expect(await log()).not.toContain('VKWebAppCreateHash');
  });

  test('a frame that has left that origin is not heard, and gets no late answer', async () => {
    const frame = await open();
    await frame.evaluate(() => void window.vkBridge.send('VKWebAppGetPhoneNumber'));
    await page.getByRole('dialog').waitFor();
    await frame.goto(`${stranger.url}/silent`);
    await press('Confirm');
    await page.getByRole('log').getByText('70000000042').waitFor();
    await askAsStranger(frame);
    await notice(`The app has moved to ${stranger.url}`);
    expect(await log()).not.toContain('VKWebAppCreateHash');
    // Messages keep their order, so an answer would have come before this one.
    await page.evaluate("frames[0].postMessage('last', '*')");
    await frame.waitForFunction(() => window.events.length > 0);
    expect(await eventsOf(frame)).toEqual(['last']);
  });

  test('text from the app and the address stays text', async () => {
    const frame = await open(`?vk_language=${encodeURIComponent(MARKUP)}`);
    await send(frame, MARKUP, { [MARKUP]: MARKUP });
    await notice('<img src=x');
    expect([await log(), await page.locator('img').count()]).toEqual([
      expect.stringContaining(MARKUP),
      0,
    ]);
  });
});

describe('the page explains', () => {
  test('a front end that is not running, and opens it once it is', async () => {
    const { url, stop } = await serve(() => {});
    await stop();
    await page.goto((await startPackedDev([url])).url);
    await notice(`Nothing is running at ${url}`);
    await startMiniApp(Number(new URL(url).port));
    await page.getByRole('log').getByText('VKWebAppInit').waitFor();
    expect(await page.getByRole('alert').textContent()).toBe('');
  });

  test('an app that sends no VKWebAppInit, until it does', async () => {
    await page.goto((await startPackedDev([`${front.url}/silent`])).url);
    await notice('has not sent VKWebAppInit');
    expect(await page.getByRole('alert').textContent()).not.toContain('storage');
    await send(page.frames()[1], 'VKWebAppInit');
    expect(await page.getByRole('alert').textContent()).toBe('');
  });

  test('that storage may be blocked, where the app is on another site', async () => {
    const own = await startPackedDev([`${front.url}/silent`]);
    await page.goto(onLocalhost(own.url));
    await notice(/has not sent VKWebAppInit.*blocked storage/);
  });

  test('that an app on HTTPS may be denied its storage, also once it has started', async () => {
    const secure = front.url.replace('http:', 'https:');
    // In place of a certificate.
    await page.route(`${secure}/**`, async (route) => {
      const url = route.request().url().replace('https:', 'http:');
      await route.fulfill({ response: await route.fetch({ url }) });
    });
    await openApp((await startPackedDev([secure])).url);
    await notice(/HTTPS.*denies the app its storage\. Allow them/);
  });

  test('a field that cannot be read', async () => {
    const frame = await open('?vk_user_id=abc&purchase=free');
    await notice(/vk_user_id must be a positive integer.*purchase must be one of/);
    expect(await send(frame, 'VKWebAppCreateHash')).toEqual(UNKNOWN);
  });
});

test.each(['light', 'dark'])(
  'it fits a narrow window, in the %s theme of the system',
  async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width: 360, height: 640 });
    await send(await open('?vk_platform=mobile_web'), 'VKWebAppGetLaunchParams');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    const [red] = (await page.evaluate('getComputedStyle(document.body).backgroundColor')).match(
      /\d+/,
    );
    expect(red < 128).toBe(colorScheme === 'dark');
    await page.screenshot({ path: `build/dev-narrow-${colorScheme}.png`, fullPage: true });
  },
);

test.each([
  ['dark', '', 'dark'],
  ['light', '', 'light'],
  ['dark', '?theme=light', 'light'],
  ['light', '?theme=dark', 'dark'],
])(
  'on a %s system with "%s", the page, its control and the app are %s',
  async (colorScheme, query, theme) => {
    await page.emulateMedia({ colorScheme });
    const { appearance } = await send(await open(query), 'VKWebAppGetConfig');
    const shown = await page.evaluate('getComputedStyle(document.body).colorScheme');
    expect([shown, await page.getByLabel('Theme').inputValue(), appearance]).toEqual([
      theme,
      theme,
      theme,
    ]);
  },
);

// dev's calls that need no dialog, on each kind of platform, with the real VK Bridge.
import { readFileSync } from 'node:fs';
import { Controller, Get } from '@nestjs/common';
import { VkAuthModule, VkLaunch } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { confirmed, log, openApp, page, startPackedDev } from '../support/browser.js';
import { APP } from '../support/launches.js';
import { DENIED, send, startMiniApp, UNKNOWN, UNSUPPORTED } from '../support/mini-app.js';

const DONE = { result: true };
const [ALL, NUMBER, TEXT] = ['AIMW', expect.any(Number), expect.any(String)];
const FRIEND = { id: NUMBER, first_name: TEXT, last_name: TEXT, sex: NUMBER, photo_200: TEXT };
const BANNER = {
  ...DONE,
  banner_width: NUMBER,
  banner_height: NUMBER,
  banner_location: 'bottom',
  layout_type: 'resize',
};
const rows = (names, on, answer = DONE) => names.split(' ').map((name) => [name, on, answer]);

// A call's name, its platforms, its answer and its parameters.
const ASKING = [
  ...rows('JoinGroup LeaveGroup AllowMessagesFromGroup Recommend ShowStoryBox', ALL),
  ...rows('AllowNotifications AddToFavorites', ALL),
  ['GetAuthToken', ALL, { access_token: TEXT, scope: '' }, { app_id: 1, scope: '' }],
  ['AddToHomeScreen', 'A', DONE],
  ['Share', ALL, { result: [{ type: 'message', users: [FRIEND] }] }],
  ['GetFriends', ALL, { users: [FRIEND] }],
  ['GetFriends', ALL, { users: [FRIEND, FRIEND, FRIEND] }, { multi: true }],
  ['ShowInviteBox', ALL, { success: true }],
  ['ShowWallPostBox', ALL, { post_id: NUMBER }],
];
const SILENT = [
  ['ResizeWindow', 'W', { width: 600, height: 500 }, { width: 600, height: 500 }],
  ...rows('SetViewSettings EnableSwipeBack DisableSwipeBack DownloadFile', 'AI'),
  ...rows('TapticImpactOccurred TapticNotificationOccurred TapticSelectionChanged', 'AI'),
  ['SetSwipeSettings', 'I', DONE],
  ['DenyNotifications', ALL, DONE],
  ['CheckAllowedScopes', ALL, { result: [{ scope: 'wall', allowed: false }] }, { scopes: 'wall' }],
  ...rows('CopyText CheckNativeAds ShowNativeAds ShowImages TrackEvent OpenApp', ALL),
  ['AddToHomeScreenInfo', 'A', { is_feature_supported: true, is_added_to_home_screen: false }],
  ['ShowLeaderBoardBox', ALL, { success: true }],
  ['ShowSlidesSheet', ALL, { ...DONE, action: 'confirm' }],
  ...rows('ShowBannerAd CheckBannerAd HideBannerAd', ALL, BANNER),
  ['ShowBannerAd', ALL, { ...BANNER, banner_location: 'top' }, { banner_location: 'top' }],
  [
    'Close',
    ALL,
    { status: 'success', payload: { a: 1 } },
    { status: 'success', payload: { a: 1 } },
  ],
];
const PLATFORMS = { A: 'mobile_android', I: 'mobile_iphone', M: 'mobile_web', W: 'desktop_web' };

let dev, frame;
beforeAll(
  async () =>
    void (dev = await startPackedDev([(await startMiniApp()).url, '--payments', '/vk/payments'])),
);

const open = async (query = '') => (frame = await openApp(`${dev.url}?${query}`));
const call = (name, params = undefined) => send(frame, `VKWebApp${name}`, params);

test.each(Object.entries(PLATFORMS))(
  'on %s, each call has its answer or code 6',
  async (letter, platform) => {
    await open(`vk_platform=${platform}`);
    const { supportedHandlers } = await send(frame, 'SetSupportedHandlers');
    for (const [name, on, answer, params] of [...ASKING, ...SILENT]) {
      const isListed = supportedHandlers.includes(`VKWebApp${name}`);
      const expected = on.includes(letter) ? [answer, true] : [UNSUPPORTED, false];
      expect([name, await call(name, params), isListed]).toEqual([name, ...expected]);
    }
    expect(await page.getByRole('dialog').count()).toBe(0);
  },
);

test('user=declines gives code 4 to the calls that ask, and to no other', async () => {
  await open('user=declines&vk_platform=mobile_android');
  for (const [name, , , params] of ASKING) {
    expect([name, await call(name, params)]).toEqual([name, DENIED]);
  }
  for (const [name, on, answer, params] of SILENT) {
    expect([name, await call(name, params)]).toEqual([
      name,
      on.includes('A') ? answer : UNSUPPORTED,
    ]);
  }
  expect(await log()).toContain('user=declines');
});

test.each([
  ['android', 'mobile_android mobile_android_messenger android_external mobile_android_ok'],
  ['ios', 'mobile_ipad mobile_iphone_messenger ipad_external mobile_iphone_ok'],
  ['mobile-web', 'mobile_web mvk_external mobile_web_ok'],
  ['web', 'desktop_web desktop_app_messenger web_external desktop_web_ok'],
])('VKWebAppGetClientVersion says %s on %s', async (platform, names) => {
  for (const name of names.split(' ')) {
    await open(`vk_platform=${name}`);
    expect(await call('GetClientVersion')).toEqual({ platform, version: TEXT });
  }
});

test.each(Object.entries(PLATFORMS))(
  "the manual's table is right for %s",
  async (letter, platform) => {
    const words = {
      All: ALL,
      'All but iOS': 'AMW',
      'Android, iOS': 'AI',
      Android: 'A',
      iOS: 'I',
      'Desktop web': 'W',
    };
    const listed = [...readFileSync('docs/local-vk.md', 'utf8').matchAll(/^\| (\w.*?) +\| (`.*)/gm)]
      .filter(([, on]) => words[on].includes(letter))
      .flatMap(([, , names]) => names.match(/\w+`†?/g));
    await open(`vk_platform=${platform}`);
    const { supportedHandlers } = await send(frame, 'SetSupportedHandlers');
    const names = supportedHandlers.flatMap((name) => /^VKWebApp(.*)/.exec(name)?.[1] ?? []);
    const marked = (name) => `${name}\`${ASKING.some(([one]) => one === name) ? '†' : ''}`;
    expect(listed.sort()).toEqual(names.map(marked).sort());
  },
);

test('VKWebAppCheckBannerAd says true only while a banner is shown', async () => {
  await open();
  const results = [];
  for (const name of ['Check', 'Show', 'Check', 'Hide', 'Check']) {
    results.push((await call(`${name}BannerAd`)).result);
  }
  expect(results).toEqual([false, true, true, true, false]);
});

test.each([
  ['GetPhoneNumber', 'mobile_web', true],
  ['GetPhoneNumber', 'mobile_android_ok', true],
  ['GetEmail', 'mobile_android_ok', true],
  ['GetEmail', 'mobile_web', false],
  ['GetPhoneNumber', 'mobile_android', false],
])(
  '%s succeeds on %s, with a note that VK does not list it: %s',
  async (name, platform, isNoted) => {
    await open(`vk_platform=${platform}`);
    expect(await confirmed(call(name))).toMatchObject({ sign: TEXT });
    expect((await log()).includes('VK does not list')).toBe(isNoted);
  },
);

test('the log says where VK has a call', async () => {
  await open();
  await call('SetViewSettings');
  expect(await log()).toContain('VK has this call only on Android and iOS.');
});

describe('a call that changes the launch', () => {
  @Controller()
  class MeController {
    @Get('me')
    me(@VkLaunch() launch) {
      return launch;
    }
  }

  let api;
  beforeAll(async () => {
    const imports = [VkAuthModule.forRoot(APP)];
    api = await boot({ imports, controllers: [MeController], providers: [GLOBAL_GUARD] });
  });
  afterAll(() => api.close());

  /** What a real guard reads in the bridge's next launch. */
  async function seen() {
    const authorization = new URLSearchParams(await call('GetLaunchParams')).toString();
    return (await api.get('/me', { authorization }).expect(200)).body;
  }

  test.each([
    ['desktop_web', '1', true],
    ['desktop_web_ok', 'true', false],
  ])(
    'on %s reaches the guard and the address, and the app stays open',
    async (platform, on, vk_is_favorite) => {
      await open(`vk_platform=${platform}`);
      expect(await seen()).toMatchObject({
        vk_are_notifications_enabled: false,
        vk_is_favorite: false,
      });
      await call('AllowNotifications');
      await call('AddToFavorites');
      expect(await seen()).toMatchObject({ vk_are_notifications_enabled: true, vk_is_favorite });
      expect(page.url()).toContain(`vk_are_notifications_enabled=${on}`);
      await call('DenyNotifications');
      expect((await seen()).vk_are_notifications_enabled).toBe(false);
      expect(frame.isDetached()).toBe(false);
    },
  );

  test('VKWebAppGetAuthToken adds its scopes, which outlive a reload', async () => {
    await open('vk_access_token_settings=wall');
    const scope = 'friends, wall,photos';
    expect(await call('GetAuthToken', { app_id: APP.appId, scope })).toEqual({
      access_token: TEXT,
      scope,
    });
    expect(await log()).toContain('The token is made up');
    expect(await frame.evaluate('events.at(-1).type')).toBe('VKWebAppAccessTokenReceived');
    for (const params of [
      { scope: 'stories' },
      { app_id: 1, scope: ['stories'] },
      { app_id: 1, scope: '\ud800' },
    ]) {
      expect(await call('GetAuthToken', params)).toEqual(UNKNOWN);
    }
    for (const again of [false, true]) {
      if (again) frame = await openApp(page.url());
      expect((await seen()).vk_access_token_settings).toEqual(['wall', 'friends', 'photos']);
      expect((await call('CheckAllowedScopes', { scopes: 'photos,stories' })).result).toEqual([
        { scope: 'photos', allowed: true },
        { scope: 'stories', allowed: false },
      ]);
    }
  });

  test('changes nothing when the user declines', async () => {
    await open('user=declines');
    const before = { ...(await seen()), vk_ts: TEXT };
    await call('AllowNotifications');
    await call('AddToFavorites');
    await call('GetAuthToken', { app_id: APP.appId, scope: 'friends' });
    expect(await frame.evaluate('events.at(-1).type')).toBe('VKWebAppAccessTokenFailed');
    expect(await seen()).toEqual(before);
  });
});

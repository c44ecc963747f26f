// dev's calls that need no dialog, on each kind of platform, with the real VK Bridge.
import { log, openApp, page, startPackedDev } from '../support/browser.js';
import { send, startMiniApp, UNSUPPORTED } from '../support/mini-app.js';

const DONE = { result: true };
const done = (on, ...names) => names.map((name) => [name, on, DONE]);

// A call's name, its platforms, its answer and its parameters.
const ROWS = [
  ['ResizeWindow', 'W', { width: 600, height: 500 }, { width: 600, height: 500 }],
  ...done('AI', 'SetViewSettings', 'EnableSwipeBack', 'DisableSwipeBack'),
  ...done('I', 'SetSwipeSettings'),
  ...done('AIMW', 'CopyText'),
];
const PLATFORMS = { A: 'mobile_android', I: 'mobile_iphone', M: 'mobile_web', W: 'desktop_web' };

let dev, frame;
beforeAll(async () => void (dev = await startPackedDev([(await startMiniApp()).url])));

const open = async (query = '') => (frame = await openApp(`${dev.url}?${query}`));
const call = (name, params = undefined) => send(frame, `VKWebApp${name}`, params);

test.each(Object.entries(PLATFORMS))(
  'on %s, each call has its answer or code 6',
  async (letter, platform) => {
    await open(`vk_platform=${platform}`);
    const { supportedHandlers } = await send(frame, 'SetSupportedHandlers');
    for (const [name, on, answer, params] of ROWS) {
      const isListed = supportedHandlers.includes(`VKWebApp${name}`);
      const expected = on.includes(letter) ? [answer, true] : [UNSUPPORTED, false];
      expect([name, await call(name, params), isListed]).toEqual([name, ...expected]);
    }
    expect(await page.getByRole('dialog').count()).toBe(0);
  },
);

test('the log says where VK has a call', async () => {
  await open();
  await call('SetViewSettings');
  expect(await log()).toContain('VK has this call only on Android and iOS.');
});

// dev while the app is in the background, with the real VK Bridge.
import { openApp, page, press, setTabHidden, startPackedDev } from '../support/browser.js';
import { verdict } from '../support/launches.js';
import { send, startMiniApp } from '../support/mini-app.js';

let dev, frame;
beforeAll(async () => void (dev = await startPackedDev([(await startMiniApp()).url])));

async function open(query) {
  frame = await openApp(`${dev.url}?${query}`);
  await frame.waitForFunction('events.length === 2');
  await frame.evaluate('events.length = 0');
}
const types = () => frame.evaluate('events.map(({ type }) => type)');
const held = () => page.getByRole('log').getByText('waits for its return').waitFor();

test.each([
  ['mobile_android', true],
  ['mobile_iphone', true],
  ['mobile_web', false],
  ['desktop_web', false],
])('on %s, the app can be left: %s', async (platform, isOffered) => {
  await open(`vk_platform=${platform}`);
  expect(await page.getByRole('button', { name: 'Leave the app' }).isVisible()).toBe(isOffered);
});

test('a phone sends its two events, and a call or an event in between waits', async () => {
  await open('vk_platform=mobile_android');
  await press('Leave the app');
  const reply = send(frame, 'VKWebAppGetLaunchParams');
  await held();
  await page.getByLabel('Theme').selectOption('dark');
  expect(await types()).toEqual(['VKWebAppViewHide']);
  await press('Come back');
  expect(verdict(await reply)).toBe('ok');
  expect(await types()).toEqual([
    'VKWebAppViewHide',
    'VKWebAppViewRestore',
    'VKWebAppUpdateConfig',
    'VKWebAppGetLaunchParamsResult',
  ]);
});

test('a hidden tab holds calls too, and sends no event', async () => {
  await open('');
  await setTabHidden(true);
  const reply = send(frame, 'VKWebAppCopyText');
  await held();
  expect(await types()).toEqual([]);
  await setTabHidden(false);
  expect([await reply, await types()]).toEqual([{ result: true }, ['VKWebAppCopyTextResult']]);
});

test('a reopened app is in the foreground, and the calls of the last one are dropped', async () => {
  await open('vk_platform=mobile_android');
  await press('Leave the app');
  await frame.evaluate("void vkBridge.send('VKWebAppGetEmail')");
  await held();
  await press('Reopen the app');
  await page.getByRole('log').getByText('reopened meanwhile').waitFor();
  await page.getByRole('button', { name: 'Leave the app' }).waitFor();
  expect(await page.getByRole('dialog').count()).toBe(0);
});

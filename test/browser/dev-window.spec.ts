// A desktop app under dev on a laptop's screen, with the real VK Bridge.
import { openApp, page, press, startPackedDev } from '../support/browser.js';
import { send, startMiniApp } from '../support/mini-app.js';

let dev, frame;
beforeAll(async () => void (dev = await startPackedDev([(await startMiniApp()).url])));
beforeEach(async () => {
  await page.setViewportSize({ width: 1366, height: 768 });
  frame = await openApp(dev.url);
});

const resize = (size) => send(frame, 'VKWebAppResizeWindow', size);
const sizeInside = () => frame.evaluate('({ width: innerWidth, height: innerHeight })');

test('the app has the size that the answer says, and each of its corners can be clicked', async () => {
  const size = { width: 1000, height: 2000 };
  expect([await resize(size), await sizeInside()]).toEqual([size, size]);
  const corners = [
    'top:9px;left:9px',
    'top:9px;right:9px',
    'bottom:9px;left:9px',
    'bottom:9px;right:9px',
  ];
  await frame.evaluate((all) => {
    const button = (at) =>
      `<button style="position:absolute;${at}" onclick="this.remove()">x</button>`;
    document.body.innerHTML = all.map(button).join('');
  }, corners);
  for (let left = corners.length; left > 0; left--) await frame.getByRole('button').first().click();
  expect(await frame.getByRole('button').count()).toBe(0);
});

test('an app on another site, and so in another process, has its size when the answer comes', async () => {
  frame = await openApp(dev.url.replace('127.0.0.1', 'localhost'));
  for (const width of [1000, 600, 900, 700, 1000]) {
    const seen = `vkBridge.send('VKWebAppResizeWindow', { width: ${width} }).then(() => innerWidth)`;
    expect(await frame.evaluate(seen)).toBe(width);
  }
});

test('an app that sizes itself to the viewport keeps its height', async () => {
  for (let i = 0; i < 3; i++) {
    const { viewport_width, viewport_height } = await send(frame, 'VKWebAppGetConfig');
    expect([viewport_width, viewport_height]).toEqual([1366, 768]);
    expect((await resize({ height: viewport_height - 100 })).height).toBe(668);
  }
});

test('with either panel folded, an app of 1,000 pixels is in full view', async () => {
  await resize({ width: 1000 });
  const hidden = () => page.locator('#stage').evaluate((one) => one.scrollWidth - one.clientWidth);
  expect(await hidden()).toBeGreaterThan(0);
  for (const [name, part] of [
    ['Controls', page.getByLabel('Platform')],
    ['Log', page.getByRole('log')],
  ]) {
    await press(name);
    expect([await part.isVisible(), await hidden()]).toEqual([false, 0]);
    await press(name);
    expect(await part.isVisible()).toBe(true);
  }
});

test('a log that was folded shows the newest line, and follows again', async () => {
  const below = () =>
    page.getByRole('log').evaluate((one) => one.scrollHeight - one.scrollTop - one.clientHeight);
  await press('Log');
  for (let i = 0; i < 15; i++) await send(frame, 'VKWebAppGetConfig');
  await press('Log');
  expect(await below()).toBeLessThan(2);
  await send(frame, 'VKWebAppGetConfig');
  expect(await below()).toBeLessThan(2);
});

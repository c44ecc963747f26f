import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { signPhoneNumber } from 'nestjs-vk-auth/testing';
import { APP, APP_ENV, expired, forged, launch, member, pairsOf } from '../support/launches.js';
import { startSample } from '../support/sample.js';
import { notify } from '../support/shop.js';

const executablePath =
  process.env.CHROMIUM_PATH ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) =>
      ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
    )
    .find((path) => existsSync(path));

let browser, demo, real, page, errors;

beforeAll(async () => {
  if (!executablePath) throw new Error('Install Chromium, or set CHROMIUM_PATH.');
  browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  demo = await startSample();
  real = await startSample(APP_ENV);
});
afterAll(() => Promise.all([browser?.close(), demo?.stop(), real?.stop()]));

beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 360, height: 640 } });
  errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
});
afterEach(async () => {
  await page.close();
  expect(errors).toEqual([]);
});

const status = (frame = page) => frame.locator('#status', { hasNotText: 'Asking' }).textContent();
const open = (query) => page.goto(`${real.url}/?${query}`);

const shows = (frame, id, text) =>
  frame.locator(`#${id}`).getByText(text, { exact: true }).waitFor();
const wallet = (frame) => frame.locator('tbody td').allTextContents();

async function callAsAdmin() {
  await page.click('#admin');
  return page.locator('#admin-status:not(:empty)').textContent();
}

test('the link that npm start prints shows the user, who is an admin', async () => {
  await page.goto(/^http:\S+$/m.exec(demo.output)[0]);
  expect(await status()).toContain('VK user 1001');
  expect(await callAsAdmin()).toContain('admin of community 2002');
});

test('outside VK, the commands on the page buy coins and share a number', async () => {
  await page.goto(/^http:\S+$/m.exec(demo.output)[0]);
  await status();
  expect(await wallet(page)).toEqual(['0', '0', 'no', 'no']);
  expect(await page.isVisible('#buy')).toBe(false);
  const cli = `"${process.execPath}" "${resolve('dist/esm/cli/main.js')}"`;
  for (const id of ['#try-pay', '#try-phone']) {
    const command = (await page.textContent(id)).replaceAll('npx --no nestjs-vk-auth', cli);
    execSync(command, { cwd: demo.cwd, env: { PATH: process.env.PATH }, stdio: 'pipe' });
  }
  await page.evaluate("dispatchEvent(new Event('focus'))");
  await shows(page, 'test-coins', '100');
  expect(await wallet(page)).toEqual(['0', '100', 'no', 'no']);
  expect(await page.textContent('#phone')).toMatch(/^\d+$/);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  await page.screenshot({ path: 'build/sample-outside.png', fullPage: true });
});

test.each([
  ['a member', member('member', 7)],
  ['a user outside any community', launch()],
])('%s may not make the admin call', async (_, { query }) => {
  await open(query);
  expect(await callAsAdmin()).toContain('Only the admin');
});

test.each([
  ['an edited', launch().query.replace('vk_user_id=42', 'vk_user_id=1'), 'refused'],
  ['an expired', expired().query, 'reopen'],
  ['an absent', '', 'Open the app from VK'],
])('%s launch is explained', async (_, query, advice) => {
  await open(query);
  expect(await status()).toContain(advice);
  expect(await page.isVisible('#admin')).toBe(false);
});

test('markup in vk_ref stays text', async () => {
  const markup = '</pre><img src=x onerror=window.hacked=1>';
  await open(launch({ vk_ref: markup }).query);
  await status();
  expect(await page.textContent('#launch')).toContain(markup);
  expect(await page.locator('img').count()).toBe(0);
});

describe('in a frame whose parent answers as VK does', () => {
  // `answer` is what VK gives to every event but the first, or a function of the event.
  async function embed(query, answer) {
    const asked = [];
    await page.exposeFunction('askVk', (event, params) => {
      asked.push(event);
      if (event === 'VKWebAppInit') return { result: true };
      return typeof answer === 'function' ? answer(event, params) : answer;
    });
    await page.goto(real.url);
    await page.evaluate((src) => {
      window.addEventListener('message', async ({ data: { type, handler, params }, source }) => {
        if (type !== 'vk-connect' || !handler.startsWith('VKWebApp')) return;
        const data = await window.askVk(handler, params);
        if (!data) return;
        const outcome = data.error_type ? 'Failed' : 'Result';
        source.postMessage(
          { type: handler + outcome, data: { ...data, request_id: params.request_id } },
          '*',
        );
      });
      const style = 'position: fixed; inset: 0; width: 100%; height: 100%; border: 0';
      document.body.replaceChildren(
        Object.assign(document.createElement('iframe'), { src, style }),
      );
    }, `${real.url}/?${query}`);
    return { text: await status(page.frameLocator('iframe')), asked };
  }

  const asVkSends = ({ query }) =>
    Object.fromEntries(
      Object.entries(pairsOf(query)).map(([key, value]) => [
        key,
        /^\d+$/.test(value) ? Number(value) : value,
      ]),
    );
  const ONCE = ['VKWebAppInit', 'VKWebAppGetLaunchParams'];

  test.each([
    ['a valid', launch(), 'VK user 42'],
    ['a forged', forged(), 'refused'],
  ])('%s launch only starts the bridge', async (_, { query }, text) => {
    expect(await embed(query)).toEqual({
      text: expect.stringContaining(text),
      asked: ['VKWebAppInit'],
    });
  });

  test.each([
    ['a fresh launch', asVkSends(launch({ vk_ref: 'ссылка & co' })), 'VK user 42'],
    ['the same old launch', asVkSends(expired()), 'reopen'],
    ['a launch that is refused', asVkSends(forged()), 'reopen'],
    ['an error', { error_type: 'client_error' }, 'reopen'],
    ['nothing', undefined, 'reopen'],
  ])('an expired launch asks once, and gets %s', async (_, answer, text) => {
    expect(await embed(expired().query, answer)).toEqual({
      text: expect.stringContaining(text),
      asked: ONCE,
    });
  });

  test('the buttons buy coins, subscribe and share a number', async () => {
    const phone_number = '<b>7001</b>';
    const vk = {
      VKWebAppShowOrderBox: ({ item }) => notify(real.url, { user_id: 77, item }),
      VKWebAppShowSubscriptionBox: ({ item }) =>
        notify(real.url, {
          notification_type: 'subscription_status_change',
          user_id: 77,
          item_id: item,
        }),
      VKWebAppGetPhoneNumber: () => signPhoneNumber(APP, { vk_user_id: 77, phone_number }),
    };
    await embed(launch({ vk_user_id: 77 }).query, (event, params) => vk[event](params));
    const app = page.frameLocator('iframe');
    for (const [button, id, text] of [
      ['#buy', 'coins', '100'],
      ['#subscribe', 'vip', 'yes'],
      ['#share', 'phone', phone_number],
    ]) {
      await app.locator(button).click();
      await shows(app, id, text);
    }
    expect(await wallet(app)).toEqual(['100', '0', 'yes', 'no']);
    expect(await app.locator('#outside').isVisible()).toBe(false);
    expect(await app.locator('html').evaluate((root) => root.scrollWidth)).toBe(360);
    await page.screenshot({ path: 'build/sample-inside.png' });
  });

  test('a dialog that the user closes changes nothing', async () => {
    await embed(launch().query, { error_type: 'client_error' });
    const app = page.frameLocator('iframe');
    await app.locator('#buy').click();
    expect(await app.locator('#shop-status:not(:empty)').textContent()).toContain('Cancelled');
    expect(await app.locator('#buy').isEnabled()).toBe(true);
    expect(await wallet(app)).toEqual(['0', '0', 'no', 'no']);
  });

  test('requests that expire together share one refresh', async () => {
    // In place of the page's script, which makes one request. The last is refused only afterwards.
    const body = `import { api, hasLaunch } from './api.js';
      const paths = hasLaunch ? ['/me', '/me', '/me', '/me?late'] : [];
      const all = await Promise.all(paths.map((path) => api(path)));
      document.getElementById('status').textContent = all.map((me) => me.vk_user_id).join();`;
    await page.route('**/page.js', (route) =>
      route.fulfill({ contentType: 'text/javascript', body }),
    );
    const refreshed = page.waitForResponse((reply) => reply.url().endsWith('/me') && reply.ok());
    await page.route('**/me?late', (route) => refreshed.then(() => route.continue()));
    expect(await embed(expired().query, asVkSends(launch()))).toEqual({
      text: '42,42,42,42',
      asked: ONCE,
    });
  });
});

// The sample's page, inside the local VK that the sample tells a newcomer to start.
import { jest } from '@jest/globals';
import { kept, openApp, page, press, startPackedDev } from '../support/browser.js';
import { startSample } from '../support/sample.js';

jest.setTimeout(60_000);

let sample, dev, app;
let user = 100;

beforeAll(async () => {
  sample = kept(await startSample());
  const args = /nestjs-vk-auth dev (.+)/.exec(sample.output)[1].split(' ');
  dev = await startPackedDev(args, { env: {}, cwd: sample.cwd });
});

const open = async (query = '') =>
  (app = await openApp(`${dev.url}?vk_user_id=${++user}&${query}`));
const shows = (selector, hasText) => app.locator(selector, { hasText }).waitFor();
const textOf = (selector) => app.locator(selector).textContent();
const ask = async (button, answer = 'Confirm') => {
  await app.locator(button).click();
  await press(answer);
};

it.each(['', 'purchase=paid-but-failed', 'purchase=success-early', 'vk_ts=1700000000'])(
  'shows the coins that the server granted, with "%s"',
  async (query) => {
    await open(query);
    await shows('#status', `VK user ${user}.`);
    await ask('#buy');
    await shows('#test-coins', '100');
    expect(await textOf('#coins')).toBe('0');
  },
);

it('shows no coins when the bridge says success and nothing was paid', async () => {
  await open('purchase=success-but-unpaid');
  await ask('#buy');
  await shows('#shop-status', 'The server shows no change so far.');
  expect(await textOf('#test-coins')).toBe('0');
});

it('takes Cancel at its word', async () => {
  await open();
  await ask('#buy', 'Cancel');
  await shows('#shop-status', 'Cancelled.');
  expect(await textOf('#test-coins')).toBe('0');
});

it('subscribes, cancels and resumes', async () => {
  await open();
  for (const button of ['#subscribe', '#cancel', '#resume']) await ask(button);
  await app.locator('#cancel').waitFor();
  expect(await app.locator('#resume').isVisible()).toBe(false);
});

it('says that Odnoklassniki named no user, which is no ban', async () => {
  await open('vk_client=ok');
  await shows('body', 'Odnoklassniki did not say who you are');
  expect(await app.locator('body').innerText()).not.toContain('banned');
});

it('keeps markup in a launch as text', async () => {
  await open(`vk_ref=${encodeURIComponent('<img src=x>')}`);
  await shows('#launch', '<img src=x>');
  expect(await app.locator('img').count()).toBe(0);
});

it('shows the line that starts dev outside a frame, in a narrow window', async () => {
  await page.setViewportSize({ width: 360, height: 640 });
  await page.goto(sample.url);
  app = page.mainFrame();
  await shows('#dev-command', `dev ${sample.url} --payments`);
  await shows('#status', 'no launch parameters');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(360);
});

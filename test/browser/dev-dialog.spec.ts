// Who may answer dev's dialog, and where the focus goes then.
import { openApp, page, press, startPackedDev } from '../support/browser.js';
import { backEnd, OFFER, send, startMiniApp } from '../support/mini-app.js';

let dev, frame;
beforeAll(async () => {
  dev = await startPackedDev([(await startMiniApp()).url, '--payments', '/vk/payments']);
});
beforeEach(() => open(dev.url));

async function open(url) {
  frame = await openApp(url);
  await frame.evaluate(`
    document.body.innerHTML = '<button style="position:fixed;inset:0;width:100%">Share</button>';
    document.querySelector('button').onclick = () => {
      window.reply = vkBridge.send('VKWebAppGetEmail').then(() => 'shared', () => 'denied');
    };`);
}

const dialog = () => page.getByRole('dialog');
const share = () => frame.getByRole('button');
const reply = () => frame.evaluate('window.reply');

async function confirmByKeys() {
  for (const key of ['Tab', 'Tab', 'Space']) await page.keyboard.press(key);
}

test('the second half of a double click does not answer it', async () => {
  await share().click();
  const { x, y } = await page.getByRole('button', { name: 'Confirm' }).boundingBox();
  await press('Cancel');
  await page.mouse.click(x + 9, y + 9);
  await dialog().waitFor();
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  expect(await dialog().isVisible()).toBe(true);
  await press('Cancel');
  expect(await reply()).toBe('denied');
});

test('nor does the key that opened it, if it is held down', async () => {
  await share().focus();
  await page.keyboard.down('Enter');
  await dialog().waitFor();
  await page.keyboard.down('Enter');
  await page.keyboard.up('Enter');
  expect(await dialog().isVisible()).toBe(true);
  await confirmByKeys();
  expect(await reply()).toBe('shared');
});

test.each([
  ['VKWebAppGetPhoneNumber', {}],
  ['VKWebAppGetEmail', {}],
  ['VKWebAppShowSubscriptionBox', { action: 'cancel', subscription_id: '77' }],
  ['VKWebAppShowSubscriptionBox', { action: 'resume', subscription_id: '77' }],
])('nor does a second Enter or a typed space, for %s %j', async (method, params) => {
  const call = send(frame, method, params);
  await dialog().waitFor();
  await page.keyboard.type('\n ');
  expect([await dialog().isVisible(), backEnd.forms]).toEqual([true, []]);
  await confirmByKeys();
  expect(await call).not.toHaveProperty('error_code');
});

test.each([
  ['Confirm', 'shared'],
  ['Cancel', 'denied'],
])('a double click on %s only closes it', async (name, outcome) => {
  await share().click();
  const { x, y } = await page.getByRole('button', { name }).boundingBox();
  await frame.evaluate('clicks = 0; document.querySelector("button").onclick = () => clicks++');
  // The page's clock stands still, so that a busy machine cannot part the two clicks.
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await page.mouse.click(x + 9, y + 9);
  expect(await reply()).toBe(outcome);
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  expect(await frame.evaluate('clicks')).toBe(0);
  expect(await page.evaluate('document.activeElement.tagName')).toBe('IFRAME');

  await page.clock.runFor(1000);
  await page.mouse.click(x + 9, y + 9);
  expect(await frame.evaluate('clicks')).toBe(1);
});

const logged = (text) => page.getByRole('log').getByText(text).waitFor();

test("none opens for the last user's purchase, if the webhook answers late", async () => {
  const asked = new Promise((resolve) => {
    backEnd.reply = () => new Promise((answer) => resolve(answer));
  });
  send(frame, 'VKWebAppShowOrderBox', { type: 'item', item: 'coins' }).catch(() => undefined);
  const answer = await asked;
  const reopened = page.waitForEvent('framedetached');
  await page.getByLabel('User', { exact: true }).fill('7');
  await page.keyboard.press('Enter');
  await reopened;
  answer({ response: OFFER });
  await logged('The app was reopened meanwhile.');
  expect(await dialog().isVisible()).toBe(false);
});

test('typing in the app does not answer a purchase that opens meanwhile', async () => {
  await frame.evaluate("document.body.innerHTML = '<input>'");
  const asked = new Promise((resolve) => {
    backEnd.reply = ({ status }) => (status ? undefined : new Promise((answer) => resolve(answer)));
  });
  const call = send(frame, 'VKWebAppShowOrderBox', { type: 'item', item: 'coins' });
  await frame.getByRole('textbox').pressSequentially('Hello');
  (await asked)({ response: OFFER });
  await dialog().waitFor();
  await page.keyboard.type(' there\n');
  expect([await dialog().isVisible(), backEnd.forms.length]).toEqual([true, 1]);

  await confirmByKeys();
  expect((await call).success).toBe(true);
});

test('one that is open goes when the app is reopened', async () => {
  await share().click();
  await dialog().waitFor();
  await page.evaluate('location.hash = "again"');
  await logged('User denied');
  expect(await dialog().isVisible()).toBe(false);
});

describe.each(['127.0.0.1', 'localhost'])('with the page on %s', (host) => {
  test.each(['Confirm', 'Cancel', 'Escape'])('%s returns the focus to the app', async (answer) => {
    await open(dev.url.replace('127.0.0.1', host));
    await frame.evaluate(
      'void (window.key = new Promise((done) => (onkeypress = (e) => done(e.key))))',
    );
    await share().click();
    await dialog().waitFor();
    await (answer === 'Escape' ? page.keyboard.press(answer) : press(answer));
    await reply();
    expect(await page.evaluate('document.activeElement.tagName')).toBe('IFRAME');
    await page.keyboard.press('a');
    expect(await frame.evaluate('window.key')).toBe('a');
  });
});

// dev is stopped and started again, while its page stays open.
import { confirmed, log, openApp, page, press, startPackedDev } from '../support/browser.js';
import { backEnd, ORDER_ERROR, send, startMiniApp } from '../support/mini-app.js';

let front, dev, frame;
const start = (...args) => startPackedDev([front.url, '--payments', '/vk/payments', ...args]);
const startAgain = (...args) => start('--port', new URL(dev.url).port, ...args);

beforeAll(async () => {
  front = await startMiniApp();
});
beforeEach(async () => {
  dev = await start();
  frame = await openApp(dev.url);
});

const order = () => send(frame, 'VKWebAppShowOrderBox', { type: 'item', item: 'coins' });
const notice = () => page.getByRole('alert').getByRole('paragraph').textContent();

test('Refund says that the order is forgotten', async () => {
  const { order_id } = await confirmed(order());
  await page.getByRole('button', { name: 'Refund' }).waitFor();
  await dev.stop();
  await startAgain();
  await press('Refund');
  expect(await notice()).toContain(`dev has forgotten order ${order_id}`);
  expect(backEnd.forms).toHaveLength(2);
});

test('so does Confirm, in a dialog that was open', async () => {
  const call = order();
  await page.getByRole('dialog').waitFor();
  await dev.stop();
  await startAgain();
  expect(await confirmed(call)).toEqual(ORDER_ERROR);
  expect(await log()).toContain('dev has forgotten purchase');
});

const user = () => page.getByLabel('User', { exact: true });

test('a user who is chosen while it is down is the one who buys', async () => {
  await dev.stop();
  await press('Clear');
  await user().fill('7');
  await user().press('Enter');
  expect(await notice()).toContain('Start it again');
  expect(await page.locator('iframe').count()).toBe(0);

  await startAgain();
  await page.getByRole('log').getByText('VKWebAppInit', { exact: true }).waitFor();
  [frame] = page.mainFrame().childFrames();
  await confirmed(order());
  expect([await user().inputValue(), backEnd.forms[1].user_id]).toEqual(['7', '7']);
  expect(await page.getByRole('alert').textContent()).toBe('');
});

test('another user on the command line does not buy in the app that is open', async () => {
  await dev.stop();
  await startAgain('vk_user_id=7');
  await confirmed(order());
  expect(backEnd.forms[1].user_id).toBe(await user().inputValue());
});

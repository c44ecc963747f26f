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

// dev is stopped and started again, while its page stays open.
import { confirmed, log, openApp, page, press, startPackedDev } from '../support/browser.js';
import { backEnd, ORDER_ERROR, send, startMiniApp } from '../support/mini-app.js';

const STOPPED = 'dev has stopped. Start it again, and this page will reload.';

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
const notices = () => page.getByRole('alert').getByRole('paragraph').allTextContents();
const user = () => page.getByLabel('User', { exact: true });
const sent = () => backEnd.forms.map(({ notification_type }) => notification_type);

async function stop(tabs = [page]) {
  await dev.stop();
  for (const tab of tabs) await tab.getByRole('alert').getByText(STOPPED).waitFor();
}

/** Starts dev, and waits until each tab has reloaded and opened the app. */
async function restart(args = [], tabs = [page]) {
  await Promise.all([...tabs.map((tab) => tab.waitForEvent('load')), startAgain(...args)]);
  for (const tab of tabs) {
    await tab.getByRole('log').getByText('VKWebAppInit', { exact: true }).waitFor();
  }
  [frame] = page.mainFrame().childFrames();
}

test('while it is gone, one notice says so, whatever is tried', async () => {
  frame = await openApp(`${dev.url}?purchase=free`);
  expect(await notices()).toEqual([expect.stringContaining('purchase must be')]);
  await stop();
  expect(await order()).toEqual(ORDER_ERROR);
  await press('Reopen the app');
  await page.getByLabel('Theme').selectOption('dark');
  expect(await notices()).toEqual([STOPPED]);
});

test('a Refund that was pressed meanwhile leaves no notice, and the order is forgotten', async () => {
  await confirmed(order());
  await page.getByRole('button', { name: 'Refund' }).waitFor();
  await stop();
  await press('Refund');
  await restart();
  expect([await notices(), await page.getByRole('listitem').count()]).toEqual([[], 0]);
  expect(backEnd.forms).toHaveLength(2);
});

describe('after a restart with --live', () => {
  async function expectLivePurchase() {
    const call = order();
    expect(await page.getByRole('dialog').textContent()).toContain('a real purchase');
    await confirmed(call);
    expect(sent()).toEqual(['get_item', 'order_status_change']);
  }

  /** A page that is slow to hear of the restart: its socket stays open. */
  async function openDeaf() {
    await page.routeWebSocket(/./, () => undefined);
    frame = await openApp(dev.url);
  }

  test('the dialog says that the purchase is real', async () => {
    await stop();
    await restart(['--live']);
    await expectLivePurchase();
  });

  test('it says so even before the page has noticed', async () => {
    await openDeaf();
    await dev.stop();
    await startAgain('--live');
    await expectLivePurchase();
  });

  test('a dialog that was open in test mode pays nothing', async () => {
    await openDeaf();
    const call = order();
    await page.getByRole('dialog').getByText('Test mode').waitFor();
    await dev.stop();
    await startAgain('--live');
    expect([await confirmed(call), sent()]).toEqual([ORDER_ERROR, ['get_item_test']]);
  });
});

test('another user on the command line shows in the field that has the focus, and buys', async () => {
  await user().focus();
  await stop();
  await restart(['vk_user_id=42']);
  await confirmed(order());
  expect([await user().inputValue(), backEnd.forms[1].user_id]).toEqual(['42', '42']);
});

test('a user who is chosen while it is gone is the one who buys', async () => {
  // The page's clock stands still, so that the old app outlives the restart.
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await stop();
  await user().fill('7');
  await user().press('Enter');
  const again = await startAgain();
  expect([await order(), sent()]).toEqual([ORDER_ERROR, []]);

  await again.stop();
  await page.clock.resume();
  await restart();
  await confirmed(order());
  expect([await user().inputValue(), backEnd.forms[1].user_id]).toEqual(['7', '7']);
});

// As with "Offline" in the browser's tools, which leaves the page's WebSocket open.
describe('while dev runs, but the browser is offline', () => {
  beforeEach(() => page.context().setOffline(true));

  test('a user who is chosen is the one who buys afterwards', async () => {
    await user().fill('7');
    await user().press('Enter');
    await page.getByRole('alert').getByText(STOPPED).waitFor();
    await Promise.all([page.waitForEvent('load'), page.context().setOffline(false)]);
    await page.getByRole('log').getByText('VKWebAppInit', { exact: true }).waitFor();
    [frame] = page.mainFrame().childFrames();
    await confirmed(order());
    expect([await notices(), backEnd.forms[1].user_id]).toEqual([[], '7']);
  });

  test('a call that fails does not say that dev has stopped, and the app goes on', async () => {
    expect(await order()).toEqual(ORDER_ERROR);
    expect(await log()).toContain('dev does not answer');
    await page.context().setOffline(false);
    expect([(await confirmed(order())).success, await notices()]).toEqual([true, []]);
  });
});

test("the page's address and VK's storage outlive it", async () => {
  const address = `${dev.url}?vk_user_id=7&theme=dark#cart`;
  frame = await openApp(address);
  await send(frame, 'VKWebAppStorageSet', { key: 'level', value: '3' });
  await stop();
  await restart();
  expect([page.url(), await send(frame, 'VKWebAppStorageGet', { keys: ['level'] })]).toEqual([
    address,
    { keys: [{ key: 'level', value: '3' }] },
  ]);
});

// A browser opens only six HTTP connections to a host.
test('ten tabs all work, and all notice', async () => {
  const others = await Promise.all(Array.from({ length: 9 }, () => page.context().newPage()));
  await Promise.all(others.map((tab) => openApp(dev.url, tab)));
  const tabs = [page, ...others];
  await stop(tabs);
  await restart([], tabs);
  expect((await confirmed(order())).success).toBe(true);
}, 60_000);

// dev as VK's side of a purchase, between the real VK Bridge and a back end.
import { setTimeout as sleep } from 'node:timers/promises';
import { confirmed, log, openApp, page, press, startPackedDev } from '../support/browser.js';
import { runCli } from '../support/cli.js';
import { APP, APP_ENV } from '../support/launches.js';
import { backEnd, DENIED, OFFER, ORDER_ERROR, refusal, send } from '../support/mini-app.js';
import { startMiniApp, UNKNOWN, UNSUPPORTED } from '../support/mini-app.js';

let front, dev, frame;
let user = 100;
const startOwn = (flags, options = {}) => startPackedDev([front.url, ...flags], options);
const PAYMENTS = ['--payments', '/vk/payments'];

beforeAll(async () => {
  front = await startMiniApp();
  dev = await startOwn(PAYMENTS);
});
beforeEach(() => void user++);

const open = async (query = '', { url } = dev) =>
  (frame = await openApp(`${url}?vk_user_id=${user}&${query}`));
const order = () => send(frame, 'VKWebAppShowOrderBox', { type: 'item', item: 'coins' });
const box = (params) => send(frame, 'VKWebAppShowSubscriptionBox', params);
const subscribe = () => box({ action: 'create', item: 'vip' });
const sent = () =>
  backEnd.forms.map(({ notification_type, status }) => status ?? notification_type);
const listed = (state) => page.getByRole('listitem').getByText(state, { exact: true }).waitFor();

test('an order is asked for, shown, paid and refunded', async () => {
  await open();
  const call = order();
  expect(await page.getByRole('dialog').textContent()).toMatch(/Монеты.*7 votes/s);
  expect(sent()).toEqual(['get_item_test']);
  const reply = await confirmed(call);
  const [{ order_id }, paid] = backEnd.forms;
  expect(reply).toEqual({ success: true, order_id });
  expect(paid).toMatchObject({
    notification_type: 'order_status_change_test',
    status: 'chargeable',
    order_id,
    item: 'coins',
    user_id: `${user}`,
    receiver_id: `${user}`,
  });
  expect(await log()).toMatch(/get_item_test.*Монеты.*order_status_change_test/);

  await open('again');
  await listed(`order ${order_id}`);
  await press('Refund');
  await listed('refunded');
  expect(backEnd.forms.slice(2)).toEqual([{ ...paid, status: 'refunded' }]);
});

test("the end of one refund does not enable the other's button", async () => {
  await open();
  for (let i = 0; i < 2; i++) await confirmed(order());
  const buttons = page.getByRole('button', { name: 'Refund' });
  await buttons.nth(1).waitFor();
  const answers = [];
  backEnd.reply = () => new Promise((answer) => answers.push(answer));
  for (const i of [0, 1]) await buttons.nth(i).click();
  while (answers.length < 2) await sleep(10);

  answers[0](undefined);
  await listed('refunded');
  expect(await buttons.isDisabled()).toBe(true);
  answers[1](refusal(21));
  await buttons.and(page.locator(':enabled')).waitFor();
  expect(sent().slice(4)).toEqual(['refunded', 'refunded']);
});

test.each(Object.entries({ en: 'en_US', uk: 'uk_UA', ua: 'uk_UA', be: 'be_BY', kz: 'ru_RU' }))(
  'with vk_language=%s, the question has lang=%s',
  async (language, lang) => {
    await open(`vk_language=${language}`);
    await Promise.all([order(), press('Cancel')]);
    expect(backEnd.forms).toMatchObject([{ lang }]);
  },
);

test('Cancel pays nothing', async () => {
  await open();
  for (const call of [order, subscribe]) {
    expect((await Promise.all([call(), press('Cancel')]))[0]).toEqual(DENIED);
  }
  expect(sent()).toEqual(['get_item_test', 'get_subscription_test']);
});

test('a subscription is made, cancelled, resumed and ended', async () => {
  await open();
  const reply = await confirmed(subscribe());
  const [, paid] = backEnd.forms;
  const { subscription_id, next_bill_time } = paid;
  expect(reply).toEqual({ success: true, subscriptionId: subscription_id });
  expect((next_bill_time - Date.now() / 1000) / 86_400).toBeCloseTo(OFFER.period, 1);
  expect(await confirmed(box({ action: 'cancel', subscription_id }))).toEqual(reply);
  expect(await confirmed(box({ action: 'resume', subscription_id: +subscription_id }))).toEqual(
    reply,
  );
  await listed(`subscription ${subscription_id}`);
  await press('End subscription');
  await listed('ended');
  expect(backEnd.forms.slice(2)).toEqual([
    { ...paid, status: 'active', pending_cancel: '1', cancel_reason: 'user_decision' },
    { ...paid, status: 'active', cancel_reason: 'unknown' },
    { ...paid, status: 'cancelled', cancel_reason: 'user_decision', next_bill_time: undefined },
  ]);

  user++;
  await open();
  expect(await confirmed(box({ action: 'cancel', subscription_id }))).toEqual(ORDER_ERROR);
  expect([backEnd.forms.length, await page.getByRole('listitem').count()]).toEqual([5, 0]);
});

test("an earlier run's subscription can be cancelled", async () => {
  await open();
  const reply = await confirmed(box({ action: 'cancel', subscription_id: '77' }));
  expect(reply).toEqual({ success: true, subscriptionId: '77' });
  expect(backEnd.forms).toMatchObject([{ subscription_id: '77', pending_cancel: '1' }]);
});

test.each([
  [[], order, 'item=coins'],
  [['--subscription', '--live'], subscribe, 'item=vip'],
])('it sends what pay %j sends', async (flags, call, item) => {
  await open('', flags.length > 0 ? await startOwn([...PAYMENTS, '--live']) : dev);
  await confirmed(call());
  await runCli(['pay', `${front.url}/vk/payments`, item, `user_id=${user}`, ...flags]);
  const [ours, pays] = [0, 2].map((start) =>
    JSON.stringify(backEnd.forms.slice(start, start + 2)).replace(/\d{10}/g, 'N'),
  );
  expect(ours).toBe(pays);
  expect(ours.includes('_test')).toBe(flags.length === 0);
});

describe('when the back end', () => {
  const onPayment = (reply) => (backEnd.reply = (form, ...rest) => form.status && reply(...rest));

  test('fails for a while, the same notification is sent until it is taken', async () => {
    await open();
    const faults = [
      () => refusal(2, false),
      (response) => void response.destroy(),
      () => undefined,
    ];
    onPayment((response) => faults.shift()(response));
    expect((await confirmed(order())).success).toBe(true);
    expect(backEnd.forms.slice(1)).toEqual(Array(3).fill(backEnd.forms[1]));
    expect(await page.getByRole('alert').textContent()).toBe('');
  });

  test.each([
    ['keeps failing', () => refusal(1, false), 3, 'The handler failed'],
    ['answers 502', (response) => void (response.statusCode = 502), 3, 'VK needs 200'],
    ['refuses', () => refusal(21), 1, 'out of stock'],
    ['names another order', () => ({ response: { order_id: 1 } }), 1, 'response.order_id'],
  ])("%s, the app gets code 13, and the log has pay's words", async (_, reply, count, words) => {
    await open();
    onPayment(reply);
    expect(await confirmed(order())).toEqual(ORDER_ERROR);
    expect(sent()).toEqual(['get_item_test', ...Array(count).fill('chargeable')]);
    expect(await log()).toContain(words);
  });

  describe('hangs', () => {
    const tries = () => page.locator('.entry.webhook .badge');
    /** Gives the function that answers the next notification, once that has come. */
    const nextTry = () =>
      new Promise<(reply: unknown) => void>((resolve) => {
        backEnd.reply = () => new Promise((answer) => resolve(answer));
      });

    /** Orders an item, and waits until the log shows the first try, which the back end holds. */
    async function hungOrder() {
      const first = nextTry();
      const call = order();
      const answer = await first;
      await tries().first().waitFor();
      return { call, answer };
    }

    test('the log shows each try when it is sent, and its answer when that comes', async () => {
      await open();
      const { call, answer: answerFirst } = await hungOrder();
      expect(await tries().allTextContents()).toEqual(['waiting']);

      const second = nextTry();
      answerFirst(refusal(2, false));
      const answerSecond = await second;
      await tries().nth(1).waitFor();
      expect(await tries().allTextContents()).toEqual(['failed', 'waiting']);

      const payment = nextTry();
      answerSecond({ response: OFFER });
      await press('Confirm');
      const answerPayment = await payment;
      await tries().nth(2).waitFor();
      expect(await tries().allTextContents()).toEqual(['failed', 'ok', 'waiting']);

      answerPayment(undefined);
      expect((await call).success).toBe(true);
      expect(await tries().allTextContents()).toEqual(['failed', 'ok', 'ok']);
    });

    test('and the log is cleared meanwhile, the answer still shows', async () => {
      await open();
      const { call, answer } = await hungOrder();
      await press('Clear');
      answer(refusal(21));
      await call;
      expect(await tries().allTextContents()).toEqual(['failed']);
      expect(await log()).toMatch(/item=coins.*"error_code":21/);
    });

    test('and dev is stopped, the try does not wait for ever', async () => {
      const own = await startOwn(PAYMENTS);
      await open('', own);
      const { call } = await hungOrder();
      await own.stop();
      expect([await call, await tries().allTextContents()]).toEqual([ORDER_ERROR, ['failed']]);
      expect(await log()).toContain('Start it again');
    });
  });

  test('has another key, the page says so', async () => {
    await open('', await startOwn(PAYMENTS, { env: { ...APP_ENV, VK_APP_SECRET: 'another' } }));
    expect(await order()).toEqual(ORDER_ERROR);
    expect(await page.getByRole('alert').textContent()).toContain('VK_APP_SECRET');
  });

  test('sends markup, a photo and secrets, the page shows text and loads nothing', async () => {
    const requests = [];
    await open();
    page.on('request', (request) => requests.push(request.url()));
    const title = `<img src="${front.url}/a.png">`;
    backEnd.reply = (form, _, body) => ({
      response: {
        ...OFFER,
        title,
        photo_url: `${front.url}/b.png`,
        echo: [body.slice(-32), APP.appSecret],
      },
    });
    const call = order();
    await page.getByRole('dialog').getByText(title).waitFor();
    await confirmed(call);
    expect(await log()).toContain('"echo":["***","***"]');
    expect(await page.locator('img').count()).toBe(0);
    // Nor could it, if markup got through.
    const load = (src) =>
      Object.assign(new Image(), { src })
        .decode()
        .catch(() => 'blocked');
    expect(requests.filter((url) => !url.startsWith(dev.url))).toEqual([]);
    const blocked = page.waitForEvent('console', (line) => line.text().includes('img-src'));
    await Promise.all([blocked, page.evaluate(load, `${front.url}/c.png`)]);
  });
});

test.each([
  ['on an iPhone', 'vk_platform=mobile_iphone', () => dev],
  ['on an iPad', 'vk_platform=mobile_ipad', () => dev],
  ['with no --payments', '', () => startOwn([])],
])('%s both calls give code 6', async (_, query, start) => {
  await open(query, await start());
  expect([await order(), await subscribe(), sent()]).toEqual([UNSUPPORTED, UNSUPPORTED, []]);
});

test.each(['desktop_web_ok', 'mobile_iphone_ok'])(
  'on %s the question has site=OK, and no order follows',
  async (platform) => {
    await open(`vk_platform=${platform}`);
    const cancel = () => box({ action: 'cancel', subscription_id: '77' });
    for (const call of [order, subscribe, cancel]) expect(await call()).toEqual(ORDER_ERROR);
    expect(backEnd.forms).toMatchObject([
      { notification_type: 'get_item_test', site: 'OK' },
      { notification_type: 'get_subscription_test', site: 'OK' },
    ]);
    expect((await log()).match(/No order follows on Odnoklassniki/g)).toHaveLength(3);
  },
);

test.each([
  [20, "does not sell this item. Check the item in the app's bridge call."],
  [22, 'does not know this user. Set User to one that it does.'],
])('after error %d, the advice fits dev', async (code, words) => {
  await open();
  backEnd.reply = () => refusal(code);
  await order();
  const notice = await page.locator('#notices').textContent();
  expect(notice).toContain(words);
  expect(notice + (await log())).not.toMatch(/--subscription|Check item=|Give user_id=/);
});

describe("an item's name in the log", () => {
  async function logOf(item) {
    await press('Clear');
    await confirmed(send(frame, 'VKWebAppShowOrderBox', { type: 'item', item }));
    return log();
  }

  test.each([
    'winter_bundle_of_500_coins_and_a_golden_hat',
    'WINTER-BUNDLE-OF-500-COINS-AND-A-GOLDEN-HAT-V2',
    'VIP_Bundle_Of_500_Coins_And_A_Golden_Hat_2026',
    'winterBundleWith500CoinsAndTheGoldenHatForYou',
  ])('is whole, though it is as long as a signature: %s', async (item) => {
    await open();
    const shown = await logOf(item);
    expect(shown).toContain(`"item": "${item}"`);
    expect(shown).toContain(`item=${item} `);
  });

  test('is hidden if it holds a signature, or stands where one would', async () => {
    await open();
    const sign = 'Jx3kQ9vTzR-b7LmWc0YhUe5NfA_s2DgPo8iKqXw1ZrE';
    const plain = 'a_signature_that_happens_to_read_as_plain_words';
    const query = `vk_user_id=1&sign=${plain}`;
    for (const item of [sign, `coins_${sign}_100`, query, encodeURIComponent(query), btoa(query)]) {
      const shown = await logOf(item);
      for (const secret of [sign, plain, btoa(query)]) expect(shown).not.toContain(secret);
    }
    await send(frame, 'VKWebAppTrackEvent', { sign: plain, text: JSON.stringify({ sign: plain }) });
    expect(await log()).not.toContain(plain);
  });
});

test('wrong parameters give code 13', async () => {
  await open();
  for (const call of [
    send(frame, 'VKWebAppShowOrderBox', { item: 'coins' }),
    send(frame, 'VKWebAppShowOrderBox', { type: 'item' }),
    box({ action: 'cancel' }),
    box({ action: 'pay', subscription_id: '1' }),
  ]) {
    expect(await call).toEqual(ORDER_ERROR);
  }
  expect(sent()).toEqual([]);
});

describe.each([
  ['an order', order],
  ['a subscription', subscribe],
])('the faults that users report, on %s', (_, call) => {
  test('paid-but-failed', async () => {
    await open('purchase=paid-but-failed');
    expect([await confirmed(call()), sent()[1]]).toEqual([UNKNOWN, 'chargeable']);
  });

  test('success-early', async () => {
    await open('purchase=success-early');
    expect([(await confirmed(call())).success, sent().length]).toEqual([true, 1]);
    await listed('paid');
    expect(sent()[1]).toBe('chargeable');
  });

  test('success-but-unpaid', async () => {
    await open('purchase=success-but-unpaid');
    expect((await confirmed(call())).success).toBe(true);
    await sleep(2500);
    expect(sent().length).toBe(1);
  });
});

// The sample's page, inside the local VK that the sample tells a newcomer to start.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  confirmed,
  kept,
  LAUNCH_OPTIONS,
  log,
  openApp,
  page,
  press,
  setTabHidden,
  startPackedDev,
} from '../support/browser.js';
import { runCli } from '../support/cli.js';
import { editFile, writeExamples } from '../support/examples.js';
import { MINUTES, run } from '../support/run.js';
import { startSample } from '../support/sample.js';

const OLD = 'vk_ts=1700000000';

let sample, dev, app;
let user = 100;

const devArgumentsOf = ({ output }) => /nestjs-vk-auth dev (.+)/.exec(output)[1].split(' ');

beforeAll(async () => {
  sample = kept(await startSample());
  dev = await startPackedDev(devArgumentsOf(sample), { env: {}, cwd: sample.cwd });
});
beforeEach(() => void user++);

const open = async (query = '') => (app = await openApp(`${dev.url}?vk_user_id=${user}&${query}`));
const shows = (selector, hasText) => app.locator(selector, { hasText }).waitFor();
const wallet = () => app.locator('tbody td').allTextContents();
const shopButtons = () => app.locator('#inside button:visible').allTextContents();
async function ask(button, answer = 'Confirm') {
  await app.locator(button).click();
  await press(answer);
}
async function complete(button) {
  await ask(button);
  await shows('#shop-status', 'Done.');
}

/** A purchase that the page does not see. */
async function payElsewhere(...args) {
  const command = ['pay', `${sample.url}/vk/payments`, `user_id=${user}`, '--env', '.env.demo'];
  expect((await runCli([...command, ...args], { env: {}, cwd: sample.cwd })).status).toBe(0);
}
/** A click that gives the frame no focus, so that nothing else makes the page look again. */
const tap = (button) => app.locator(button).dispatchEvent('click');
async function openShop(query = '') {
  await open(query);
  await shows('#status', `VK user ${user}.`);
}

/** Buys coins, and has `handle` answer the page's requests to `paths` from the moment of paying. */
async function buyWith(paths, handle) {
  await openShop();
  await tap('#buy');
  await page.getByRole('dialog').waitFor();
  await page.route(paths, handle);
  await press('Confirm');
}

describe('a purchase', () => {
  test.each(['', 'purchase=paid-but-failed', OLD])('shows its coins with "%s"', async (query) => {
    await open(query);
    await shows('#status', `VK user ${user}.`);
    await complete('#buy');
    expect(await wallet()).toEqual(['0', '100', 'no', 'no']);
    expect((await log()).split('VKWebAppGetLaunchParams')).toHaveLength(query === OLD ? 2 : 1);
  });

  test('that arrives after the bridge says success is waited for', async () => {
    await open('purchase=success-early');
    await ask('#buy');
    await shows('#shop-status', 'Checking with the server');
    await shows('#shop-status', 'Done.');
    expect(await wallet()).toEqual(['0', '100', 'no', 'no']);
  });

  test('that is never paid is not done, whatever the bridge says and other orders bring', async () => {
    await openShop('purchase=success-but-unpaid');
    await payElsewhere('item=coins_100');
    await tap('#buy');
    await page.getByRole('dialog').waitFor();
    await payElsewhere('item=coins_100');
    await press('Confirm');
    await shows('#shop-status', 'Checking with the server');
    expect(await app.locator('#buy').isDisabled()).toBe(true);
    await shows('#shop-status', 'The server shows no change so far.');
    expect(await wallet()).toEqual(['0', '200', 'no', 'no']);
  });

  test('that only makes up for an unseen refund is done', async () => {
    await open('purchase=paid-but-failed');
    await complete('#buy');
    await press('Refund');
    await page.getByRole('listitem').getByText('refunded').first().waitFor();
    await tap('#buy');
    await press('Confirm');
    await shows('#shop-status', 'Done.');
    expect(await wallet()).toEqual(['0', '100', 'no', 'no']);
  });

  test.each([
    ['the app', (isAway) => press(isAway ? 'Leave the app' : 'Come back')],
    ['the tab', setTabHidden],
  ])('that arrives while the user has left %s shows on their return', async (_, setAway) => {
    await openShop('vk_platform=mobile_android');
    await setAway(true);
    await payElsewhere('item=coins_100');
    await setAway(false);
    await shows('#test-coins', '100');
    expect(await wallet()).toEqual(['0', '100', 'no', 'no']);
  });

  test.each([
    ['the network is back', () => app.evaluate("dispatchEvent(new Event('online'))")],
    ['the user is back', () => setTabHidden(false)],
    ['the user looks again', () => tap('#look-again')],
  ])('that the page could not read is done once %s', async (_, comeBack) => {
    await buyWith('**/wallet/**', (route) => route.abort());
    await shows('#shop-status', 'The server cannot be asked.');
    expect(await app.locator('#look-again').isVisible()).toBe(true);
    await page.unrouteAll();
    await comeBack();
    await shows('#shop-status', 'Done.');
    expect(await wallet()).toEqual(['0', '100', 'no', 'no']);
    expect(await app.locator('#look-again').isVisible()).toBe(false);
  });

  test('that the server refuses to show says why', async () => {
    const ban = { status: 403, json: { errorCode: 'VK_USER_REFUSED' } };
    await buyWith('**/wallet/**', (route) => route.fulfill(ban));
    await shows('#shop-status', 'The server cannot be asked.');
    expect(await app.locator('#shop-status').textContent()).toContain('You are banned');
  });

  test('is done, and stays so, while an earlier read still hangs', async () => {
    const hung = [];
    let isDown = true;
    await buyWith('**/wallet/orders', (route) => (isDown ? hung.push(route) : route.continue()));
    await shows('#shop-status', 'Checking with the server');
    while (hung.length === 0) await sleep(10);
    isDown = false;
    await setTabHidden(false);
    await app.locator('#buy:enabled').waitFor();
    await Promise.all(hung.map((route) => route.abort()));
    await sleep(1500);
    expect(await app.locator('#shop-status').textContent()).toBe('Done.');
  });

  test('that the user cancels is not checked', async () => {
    await open();
    await ask('#buy', 'Cancel');
    await shows('#shop-status', 'Cancelled.');
    expect(await wallet()).toEqual(['0', '0', 'no', 'no']);
    expect(await app.locator('#buy').isEnabled()).toBe(true);
  });

  test('that is refunded loses its coins once the user is back in the app', async () => {
    await open();
    await complete('#buy');
    await press('Refund');
    await page.getByRole('listitem').getByText('refunded').waitFor();
    await app.locator('h1').click();
    await shows('#test-coins', /^0$/);
  });
});

test('a subscription is made, cancelled and resumed', async () => {
  await open();
  for (const [button, next] of [
    ['#subscribe', 'Cancel VIP'],
    ['#cancel', 'Resume VIP'],
    ['#resume', 'Cancel VIP'],
  ]) {
    await complete(button);
    expect(await shopButtons()).toEqual([
      'Buy 100 coins',
      'Remove ads',
      next,
      'Share my phone number',
    ]);
    expect(await wallet()).toEqual(['0', '0', 'no', 'yes']);
    expect(await app.locator('#ending').isVisible()).toBe(button === '#cancel');
  }
});

test('of two subscriptions, the one that goes on is named, and can be cancelled', async () => {
  await openShop();
  const create =
    "vkBridge.send('VKWebAppShowSubscriptionBox', { action: 'create', item: 'vip_month' })";
  for (let i = 0; i < 2; i++) await confirmed(app.evaluate(create));
  await setTabHidden(false);
  await ask('#cancel');
  await shows('#shop-status', 'you have another, which goes on');
  expect(await app.locator('#ending').isVisible()).toBe(false);
  await complete('#cancel');
  expect(await shopButtons()).toContain('Resume VIP');
});

test('coins are spent, while there are enough', async () => {
  await openShop();
  await tap('#spend');
  await shows('#shop-status', 'You do not have enough coins.');
  await complete('#buy');
  await tap('#spend');
  await shows('#shop-status', 'Your hint');
  await shows('#test-coins', '80');
  expect(await wallet()).toEqual(['0', '80', 'no', 'no']);
});

describe('a tap on Spend', () => {
  beforeEach(async () => {
    await payElsewhere('item=coins_100');
    await openShop();
  });

  test('buys one hint if it is a double tap, though the reply comes between the two', async () => {
    let spends = 0;
    await page.route('**/game/hint', (route) => (spends++, route.continue()));
    await page.clock.install();
    await page.clock.pauseAt(Date.now() + MINUTES);
    await app.locator('#spend').click();
    await shows('#test-coins', '80');
    await app.locator('#spend').click({ force: true });
    await page.clock.resume();
    await app.locator('#spend:enabled').waitFor();
    expect(spends).toBe(1);
    await app.locator('#spend').click();
    await shows('#test-coins', '60');
  });

  test('that is refused shows the balance that the server has', async () => {
    const spendElsewhere = "import('/server.js').then(({ call }) => call('/game/hint', {}))";
    for (let i = 0; i < 5; i++) await app.evaluate(spendElsewhere);
    await tap('#spend');
    await shows('#shop-status', 'You do not have enough coins.');
    await shows('#test-coins', /^0$/);
    expect(await wallet()).toEqual(['0', '0', 'no', 'no']);
  });

  test.each([
    ['is lost', (route) => route.abort()],
    ['is cut short', (route) => route.fulfill({ status: 201, body: '{"hi' })],
    ["is a proxy's error", (route) => route.fulfill({ status: 504, body: 'Gateway Timeout' })],
  ])('whose reply %s says that coins may be gone, and shows the balance', async (_, answer) => {
    await page.route('**/game/hint', async (route) => (await route.fetch(), answer(route)));
    await tap('#spend');
    await shows('#shop-status', 'The coins may have been spent');
    expect(await wallet()).toEqual(['0', '80', 'no', 'no']);
  });

  test('whose reply is lost with the network says that the balance may be old', async () => {
    await page.route(/\/(game|wallet)\//, (route) => route.abort());
    await tap('#spend');
    const words = await app.locator('#shop-status:not(:empty)').textContent();
    expect(words).toMatch(/may have been spent.*may be out of date/);
  });
});

test('an item that is owned once is offered again only after its refund', async () => {
  await open();
  await complete('#remove-ads');
  expect(await shopButtons()).not.toContain('Remove ads');
  await press('Refund');
  await page.getByRole('listitem').getByText('refunded').waitFor();
  await setTabHidden(false);
  await app.locator('#remove-ads').waitFor();
  expect(await app.locator('#ads-removed').isVisible()).toBe(false);
});

test('a subscription from another tab is not opened again', async () => {
  await openShop();
  await payElsewhere('item=vip_month', '--subscription');
  await tap('#subscribe');
  await shows('#shop-status', 'You already have VIP.');
  expect(await log()).not.toContain('ShowSubscriptionBox');
  expect(await shopButtons()).toContain('Cancel VIP');
});

test('a subscription that has ended unseen is not cancelled', async () => {
  await open();
  await complete('#subscribe');
  await press('End subscription');
  await page.getByRole('listitem').getByText('ended', { exact: true }).waitFor();
  await tap('#cancel');
  await shows('#shop-status', 'VIP has ended.');
  expect(await shopButtons()).toContain('Subscribe to VIP');
});

test.each(['mobile_iphone', 'ipad_external'])('on %s, nothing is offered', async (platform) => {
  await openShop(`vk_platform=${platform}`);
  expect(await shopButtons()).toEqual(['Share my phone number']);
  expect(await app.locator('#inside').innerText()).toContain('no purchases');
});

test.each([
  ['desktop_web', 560],
  ['mobile_android', 560],
  ['mobile_android', 400],
])('on %s, a result is in sight in a frame %d pixels high', async (platform, height) => {
  await openShop(`vk_platform=${platform}`);
  await page.locator('iframe').evaluate((frame, px) => (frame.style.height = `${px}px`), height);
  const isInSight = (selector) =>
    app.locator(selector).evaluate((line) => {
      const { top, bottom } = line.getBoundingClientRect();
      return [innerHeight, scrollY, top > 0 && bottom <= innerHeight];
    });
  await tap('#buy');
  await press('Confirm');
  await shows('#shop-status', 'Done.');
  expect(await isInSight('#shop-status')).toEqual([height, 0, true]);
  await tap('#admin');
  await shows('#admin-status', 'Only the admin');
  expect(await isInSight('#admin-status')).toEqual([height, 0, true]);
});

test.each([280, 360])('in a frame %d pixels wide, no button breaks a word', async (width) => {
  await openShop();
  await page.locator('iframe').evaluate((frame, px) => (frame.style.width = `${px}px`), width);
  await app.waitForFunction((px) => innerWidth === px, width);
  const broken = await app.locator('button:visible').evaluateAll((buttons) =>
    buttons.flatMap(({ firstChild: label }) =>
      [...label.textContent.matchAll(/\S+/g)].flatMap(({ 0: word, index }) => {
        const range = new Range();
        range.setStart(label, index);
        range.setEnd(label, index + word.length);
        return range.getClientRects().length > 1 ? [word] : [];
      }),
    ),
  );
  expect(broken).toEqual([]);
});

test('a phone number is shared, and shown as verified', async () => {
  await openShop();
  expect(await app.locator('#verified').isVisible()).toBe(false);
  await complete('#share');
  expect(await app.locator('#phone').textContent()).toBe(`70000000${user}`);
  expect(await app.locator('#verified').isVisible()).toBe(true);
  expect(await app.locator('#outside').isVisible()).toBe(false);
});

test('a phone number is said to be saved, though the read after it fails', async () => {
  await openShop();
  await page.route('**/wallet/**', (route) => route.abort());
  await ask('#share');
  expect(await app.locator('#shop-status:not(:empty)').textContent()).toContain('is saved');
});

test.each([
  ['vk_group_id=7&vk_viewer_group_role=admin', 'admin of community 7'],
  ['vk_group_id=7&vk_viewer_group_role=member', 'Only the admin'],
  ['', 'Only the admin'],
])('the admin call with "%s" says "%s"', async (query, words) => {
  await open(query);
  await app.locator('#admin').click();
  expect(await app.locator('#admin-status:not(:empty)').textContent()).toContain(words);
});

test('on Odnoklassniki, the user is known by vk_ok_user_id, and nothing is sold', async () => {
  await open('vk_platform=desktop_web_ok');
  const okId = Number(new URL(app.url()).searchParams.get('vk_ok_user_id'));
  await shows('#status', `Odnoklassniki user ${okId}.`);
  const profile = await app.evaluate("import('/server.js').then(({ call }) => call('/profile'))");
  expect(profile).toMatchObject({ okId, vkId: null });
  expect(await shopButtons()).toEqual(['Share my phone number']);
  expect(await app.locator('#shop').innerText()).toMatch(/^[^\n]*no purchases on Odnoklassniki/);
});

test('a launch from Odnoklassniki that names no user is no ban', async () => {
  await open('vk_client=ok');
  await shows('#status', 'Odnoklassniki did not say who you are');
  expect(await app.locator('body').innerText()).not.toContain('banned');
});

test('a user who leaves and comes back after the TTL buys coins, and sees no error', async () => {
  const brief = kept(await startSample({ VK_TTL_SECONDS: '3' }));
  const own = await startPackedDev(devArgumentsOf(brief), { env: {}, cwd: brief.cwd });
  app = await openApp(`${own.url}?vk_platform=mobile_android`);
  await shows('#status', 'VK user 1.');
  await press('Leave the app');
  await sleep(4000);
  await press('Come back');
  await complete('#buy');
  expect(await wallet()).toEqual(['0', '100', 'no', 'no']);
  expect(await app.locator('#status').textContent()).toContain('VK user 1.');
  expect(await log()).toMatch(/ViewRestore.*VKWebAppGetLaunchParams/);
}, 60_000);

test('where VK gives no fresh launch at first, trying again gets the user in', async () => {
  await page.route('**/api/launchParams', (route) => route.abort());
  await open(OLD);
  await shows('#status', 'try again');
  await page.unrouteAll();
  await app.getByRole('button', { name: 'Try again' }).click();
  await shows('#status', `VK user ${user}.`);
});

test('markup in a launch stays text', async () => {
  await open(`vk_ref=${encodeURIComponent('</pre><img src=x>')}`);
  await shows('#launch', '</pre><img src=x>');
  expect(await app.locator('img').count()).toBe(0);
});

test.each([
  ['a valid', '', (url) => url, 'VK user'],
  ['an edited', '', (url) => url.replace(/vk_user_id=\d+/, 'vk_user_id=1'), 'refused'],
  ['an expired', OLD, (url) => url, 'try again'],
  ['no', '', () => sample.url, 'no launch parameters'],
])('outside a frame, with %s launch, it says how to start dev', async (_, query, edit, words) => {
  const address = edit((await open(query)).url());
  await page.setViewportSize({ width: 360, height: 640 });
  await page.goto(address);
  app = page.mainFrame();
  await shows('#status', words);
  await shows('#dev-command', /npx .*/.exec(sample.output)[0]);
  expect(await shopButtons()).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

test(
  "the manual's Playwright test passes",
  () => {
    const folder = resolve('build/playwright');
    const [spec] = writeExamples('docs/local-vk.md', folder);
    editFile(spec, (code) => code.replace('http://127.0.0.1:4400/', dev.url));
    const config = { outputDir: 'results', use: { launchOptions: LAUNCH_OPTIONS } };
    writeFileSync(`${folder}/playwright.config.js`, `export default ${JSON.stringify(config)}`);
    const report = run(resolve(), 'playwright', 'test', '--config', folder, '--reporter=json');
    expect(JSON.parse(report).stats).toMatchObject({ expected: 1, unexpected: 0, skipped: 0 });
  },
  2 * MINUTES,
);

// `nestjs-vk-auth pay`, against small servers that share no code with the package.
import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { runCli } from '../support/cli.js';
import { serve } from '../support/dev.js';
import { APP, APP_ENV, pairsOf } from '../support/launches.js';

const OFFER = { title: 'Монеты & co', price: 7, item_id: 'c100', period: 30 };
const error = (error_code) => ({ error: { error_code, error_msg: 'No', critical: true } });

function isSigned({ sig, ...fields }) {
  const pairs = Object.keys(fields)
    .sort()
    .map((name) => `${name}=${fields[name]}`);
  return (
    sig ===
    createHash('md5')
      .update(pairs.join('') + APP.appSecret)
      .digest('hex')
  );
}

const kindOf = (form) =>
  !isSigned(form) ? 'forged' : form.notification_type.startsWith('get_') ? 'ask' : form.status;
const receipt = ({ order_id, subscription_id }, app_order_id = 1) => ({
  response: {
    ...(order_id ? { order_id: +order_id } : { subscription_id: +subscription_id }),
    app_order_id,
  },
});
const RIGHT = {
  ask: () => ({ response: OFFER }),
  chargeable: (form) => receipt(form),
  refunded: (form) => receipt(form),
  forged: () => error(10),
};

/** Each of `faults` gets the form, the response and its count. One that gives nothing has replied. */
async function pay(faults = {}, args = []) {
  const forms = [];
  const server = await serve(async (request, response) => {
    const form = pairsOf(await text(request));
    const kind = kindOf(form);
    forms.push({ kind, path: request.url, type: request.headers['content-type'], ...form });
    const count = forms.filter((one) => one.kind === kind).length;
    const body = await { ...RIGHT, ...faults }[kind](form, response, count);
    if (body) response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  const url = `${server.url}/vk?a=1`;
  const result = await runCli(['pay', url, 'item=coins', ...args]);
  await server.stop();
  const { stdout, stderr } = result;
  for (const secret of [APP.appSecret, ...forms.map(({ sig }) => sig)]) {
    expect(stdout).not.toContain(secret);
  }
  expect(stderr).toBe('');
  expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{C}/u);
  return { ...result, url, forms, steps: stdout.match(/^\w+/gm).join(' ') };
}

const withStatus =
  (status, body = 'no', headers = {}) =>
  (_, response) => (response.writeHead(status, headers), body);
const offering = (members) => ({ ask: () => ({ response: { ...OFFER, ...members } }) });

test.each([
  [{}, [], 'user 1 should now have coins exactly once, in test mode.'],
  [{}, ['user_id=42', '--live'], 'user 42 should now have coins exactly once.'],
  [
    {},
    ['--refund', '--live'],
    'user 1 should have had coins exactly once, and have lost it again.',
  ],
  [
    { refunded: () => error(1) },
    ['--refund', '--live'],
    'user 1 should now have coins exactly once.',
  ],
  [{ chargeable: () => error(1) }, [], undefined],
])('it says what to look for in the database (%#)', async (faults, args, words) => {
  const { stdout } = await pay(faults, args);
  expect(/cannot see your database\. Check it: (.*)/.exec(stdout)?.[1]).toBe(words);
});

test('it buys what was offered, in test mode, and then refunds it', async () => {
  const { status, steps, stdout, forms } = await pay({}, ['user_id=42', '--refund']);
  expect([status, steps, stdout.split('\n').length]).toEqual([0, 'ok ok ok ok', 6]);
  expect(forms.map(({ kind }) => kind)).toEqual([
    'ask',
    ...Array(6).fill('chargeable'),
    'ask',
    'forged',
    'refunded',
  ]);
  const [question, paid] = forms;
  const { order_id } = question;
  const common = {
    path: '/vk?a=1',
    type: 'application/x-www-form-urlencoded',
    item: 'coins',
    user_id: '42',
    receiver_id: '42',
    order_id,
  };
  expect(question).toMatchObject({ ...common, notification_type: 'get_item_test' });
  expect(paid).toMatchObject({
    ...common,
    notification_type: 'order_status_change_test',
    item_id: 'c100',
    item_price: '7',
    item_title: OFFER.title,
  });
  expect(forms.slice(1, 7)).toEqual(Array(6).fill(paid));
  expect(forms.slice(7).map((form) => form.order_id === order_id)).toEqual([false, false, true]);
  expect((await pay()).forms[0].order_id).not.toBe(order_id);
});

test('--subscription and --live choose the notifications', async () => {
  const { status, forms } = await pay(offering({ item_id: undefined }), [
    '--subscription',
    '--live',
  ]);
  expect([status, ...new Set(forms.map((form) => form.notification_type))]).toEqual([
    0,
    'get_subscription',
    'subscription_status_change',
  ]);
  expect(forms[1]).toMatchObject({ item_price: '7', subscription_id: forms[0].order_id });
  expect(forms[1]).not.toHaveProperty('item_id');
});

test.each([
  [{}, 30],
  [{ trial_duration: 3 }, 3],
])('a subscription that offers %j is billed next in %d days', async (members, days) => {
  const { forms } = await pay(offering(members), ['--subscription']);
  expect((forms[1].next_bill_time - Date.now() / 1000) / 86_400).toBeCloseTo(days, 1);
  expect(forms.slice(1, 7)).toEqual(Array(6).fill(forms[1]));
});

test('the copies are in flight together', async () => {
  let release;
  const all = new Promise((resolve) => (release = resolve));
  const chargeable = (form, _, count) => (count === 5 && release(), all.then(() => receipt(form)));
  expect((await pay({ chargeable })).status).toBe(0);
});

test.each([[[]], [['--subscription']]])('with %j, expiration may be 0', async (flags) => {
  expect((await pay(offering({ expiration: 0 }), flags)).steps).toBe('ok ok ok');
});

test.each([20, 21, 100])(
  'an item that its owner is refused with %d is forged for another',
  async (code) => {
    const ask = (_, __, count) => (count === 2 ? error(code) : RIGHT.ask());
    const { steps, forms } = await pay({ ask }, ['user_id=42']);
    const [refused, offered, forged] = forms.slice(-3).map(({ user_id }) => user_id);
    expect([steps, refused, forged]).toEqual(['ok ok ok', '42', offered]);
    expect(offered).not.toBe('42');
  },
);

test.each([
  ['status 500', withStatus(500)],
  ['a dropped connection', (_, response) => void response.destroy()],
  ['no price', () => ({ response: { title: 'Coins' } })],
  ['error 1', () => error(1)],
  ['error 2', () => error(2)],
])('a second question that gets %s fails, and no other user asks', async (_, fault) => {
  const ask = (form, response, count) => (count === 2 ? fault(form, response) : RIGHT.ask());
  const { steps, status, forms } = await pay({ ask }, ['user_id=42']);
  expect([steps, status]).toEqual(['ok ok FAIL', 1]);
  expect(forms.filter(({ user_id }) => user_id !== '42')).toEqual([]);
});

test('an item that nobody is offered again fails the forged order', async () => {
  const ask = (_, __, count) => (count === 1 ? RIGHT.ask() : error(19 + count));
  const { steps, stdout } = await pay({ ask });
  expect(steps).toBe('ok ok FAIL');
  expect(stdout).toContain('out of stock');
});

test('an HTTP refusal of the forged order will do', async () => {
  expect((await pay({ forged: withStatus(403) })).steps).toBe('ok ok ok');
});

const [ASK, PAY, FORGE] = ['FAIL skip skip skip', 'ok FAIL ok skip', 'ok ok FAIL ok'];

test.concurrent.each([
  ['never answers', { ask() {} }, ASK, '10 seconds'],
  ['never ends its reply', { ask: (_, response) => void response.write('{') }, ASK, '10 seconds'],
  ['hangs up', { ask: (_, response) => void response.destroy() }, ASK, 'ECONNRESET'],
  [
    'switches protocols',
    {
      ask: (_, { socket }) =>
        void socket.write('HTTP/1.1 101 X\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'),
    },
    ASK,
    'another protocol',
  ],
  ['sends megabytes', { ask: () => 'x'.repeat(3e6) }, ASK, '1 MB'],
  ['answers 201', { ask: withStatus(201, { response: OFFER }) }, ASK, "Nest's default"],
  ['is behind a guard', { ask: withStatus(401) }, ASK, 'no credential'],
  ['has no such route', { ask: withStatus(404) }, ASK, 'prefix'],
  ['sends a page', { ask: () => '<!doctype html>' }, ASK, 'a JSON object'],
  ['has another key', { ask: () => error(10) }, ASK, 'VK_APP_SECRET'],
  ['has no such item', { ask: () => error(20) }, ASK, 'Check item='],
  ['does not wrap', { ask: () => OFFER }, ASK, 'not inside'],
  ['responds with a number', { chargeable: () => ({ response: 1 }) }, PAY, 'must be an object'],
  ['wraps twice', { ask: () => ({ response: { response: OFFER } }) }, ASK, 'once too often'],
  ['gives no title', offering({ title: undefined }), ASK, 'response.title'],
  ['gives a price as text', offering({ price: '7' }), ASK, 'response.price'],
  ['gives a fraction of a vote', offering({ price: 7.5 }), ASK, 'response.price'],
  ['gives a short expiration', offering({ expiration: 60 }), ASK, 'from 600'],
  ['gives an object as item_id', offering({ item_id: {} }), ASK, 'response.item_id'],
  ['names another order', { chargeable: () => receipt({ order_id: 1 }) }, PAY, 'response.order_id'],
  ['takes each copy for new', { chargeable: (form, _, n) => receipt(form, n) }, PAY, 'Copies race'],
  [
    'fails the copy that loses',
    { chargeable: (form, _, n) => (n === 1 ? error(1) : receipt(form)) },
    PAY,
    'Copies race',
  ],
  [
    'refuses a repeat',
    { chargeable: (form, _, n) => (n > 5 ? error(100) : receipt(form)) },
    PAY,
    'not recognised',
  ],
  [
    'drops one copy',
    { chargeable: (form, response, n) => (n === 3 ? void response.destroy() : receipt(form)) },
    PAY,
    'ECONNRESET',
  ],
  ['does not check sig', { forged: (form) => receipt(form) }, FORGE, 'does not check sig'],
  ['crashes on a wrong sig', { forged: withStatus(500) }, FORGE, 'status 500'],
  ['takes no refund', { refunded: () => error(11) }, 'ok ok ok FAIL', 'error_code'],
])('a server that %s fails', async (_, faults, steps, words) => {
  const result = await pay(faults, ['--refund']);
  expect(result).toMatchObject({ status: 1, steps, stdout: expect.stringContaining(words) });
  expect(result.stdout).toMatch(/Expected: .+\n +Got: .+\n +Likely cause: .+/);
});

test("a subscription's period is checked", async () => {
  expect(await pay(offering({ period: 31 }), ['--subscription'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('3, 7 or 30'),
  });
});

test('a redirect is not followed', async () => {
  const { status, stdout, forms } = await pay({
    ask: withStatus(307, 'moved', { location: '/b' }),
  });
  expect([status, forms.length, stdout]).toEqual([1, 1, expect.stringContaining('redirects')]);
});

test('nothing listens', async () => {
  const { url } = await pay();
  expect(await runCli(['pay', url, 'item=coins'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Start the server'),
  });
});

test("the server's words stay text, with no secret in them", async () => {
  const words = ({ sig }) =>
    `\x1b[2J\nok \x9b\u202e ${sig} ${sig.toUpperCase()} ${'-'.repeat(270)}${APP.appSecret}`;
  const failed = await pay({ ask: words });
  expect(failed.stdout).toContain('\\u001b[2J\\u000aok \\u009b\\u202e *** *** ---');
  expect(failed.stdout).not.toContain(APP.appSecret.slice(0, 4));
  const passed = await pay({ ask: (form) => ({ response: { ...OFFER, title: words(form) } }) });
  expect(passed.steps).toBe('ok ok ok');
});

const URL = 'http://127.0.0.1:1/';
test.each(
  [
    [['item=a'], 'whole address'],
    [['localhost:3000', 'item=a'], 'whole address'],
    [['file:///a', 'item=a'], 'whole address'],
    [[URL], 'item=NAME'],
    [[URL, 'item=a', 'price=1'], 'no other field'],
    [[URL, 'item=a', 'user_id=me'], 'user_id'],
    [[URL, 'item=a', '--subscription', '--refund'], 'only an order'],
    [[URL, 'item=a', '--fast'], 'Use: pay'],
    [[URL, 'item=a'], 'VK_APP_SECRET', { VK_APP_ID: '1' }],
  ].map(([args, advice, env = APP_ENV]) => ({ args, advice, env })),
)('wrong usage %# gets one line: $advice', async ({ args, advice, env }) => {
  const { status, stdout, stderr } = await runCli(['pay', ...args], { env });
  expect([status, stdout, ...stderr.split('\n')]).toEqual([
    2,
    '',
    expect.stringContaining(advice),
    '',
  ]);
});

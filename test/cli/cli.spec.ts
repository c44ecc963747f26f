import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { signPayment } from 'nestjs-vk-auth/testing';
import {
  APP,
  APP_ENV,
  authenticator,
  base64,
  expired,
  forged,
  future,
  launch,
  OTHER_APP,
  pairsOf,
} from '../support/launches.js';

const { query, authorization, params } = launch({
  vk_access_token_settings: ['friends', 'photos'],
});

let cwd;
beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'vk-cli-'));
});
afterEach(() => rmSync(cwd, { recursive: true }));

function cli(args, { env = APP_ENV, input = '' } = {}) {
  const result = spawnSync(process.execPath, [resolve('dist/esm/cli/main.js'), ...args], {
    cwd,
    env,
    input,
    encoding: 'utf8',
  });
  expect(result.stdout + result.stderr).not.toContain(APP.appSecret);
  if (args[0] !== 'sign') expect(result.stdout + result.stderr).not.toContain(params.sign);
  return result;
}

function inspect(input, env = APP_ENV) {
  const { status, stdout } = cli(['inspect', '--json'], { env, input });
  return { status, ...JSON.parse(stdout) };
}

test('--help and --version', () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(cli(['--version'], { env: {} })).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(cli(['sign', '--help'], { env: {} })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('VK_APP_SECRET'),
  });
});

// npx --no takes a --help after the name for its own.
test('wrong usage points to the help command', () => {
  expect(cli([]).stderr).toContain('"nestjs-vk-auth help"');
  expect(cli(['help'])).toMatchObject({ status: 0, stdout: cli(['--help']).stdout });
});

test.each(
  [
    [[], 'sign or inspect'],
    [[APP.appSecret], 'sign or inspect'],
    [['sign', `--secret=${APP.appSecret}`], 'VK_APP_SECRET'],
    [['sign', '--url'], '--url URL'],
    [['sign', '--url', 'localhost:5173'], 'whole address'],
    [['sign', 'user_id=1'], 'vk_key=value'],
    [['sign', 'vk_ref=a', 'vk_ref=b'], 'once'],
    [['sign', 'phone', 'email=a@example.org'], 'vk_user_id, phone_number'],
    [['sign', 'hash', 'ts=now'], 'Give ts'],
    [['sign', 'email', 'vk_user_id=-1'], 'Give vk_user_id'],
    [['sign', 'payment', APP.appSecret], 'name=value'],
    [['sign', 'payment', '--url', 'http://localhost/'], 'only for a launch'],
    [['sign'], 'Set VK_APP_SECRET', { env: { VK_APP_ID: '1' } }],
    [['sign'], 'Set VK_APP_ID', { env: { VK_APP_SECRET: 'key' } }],
    [['inspect'], 'Set VK_APP_ID', { env: { VK_APP_ID: APP.appSecret } }],
    [['sign', '--env', APP.appSecret], 'cannot be read'],
    [['inspect', 'Bearer', query], 'in quotes'],
    [['inspect'], 'UTF-8', { input: Buffer.from([0xea, 0xeb, 0xfe, 0xf7]) }],
  ].map(([args, advice, options]) => ({ args, advice, options })),
)('wrong usage %# gets one line: $advice', ({ args, advice, options }) => {
  const { status, stdout, stderr } = cli(args, options);
  expect([status, stdout, ...stderr.split('\n')]).toEqual([
    2,
    '',
    expect.stringContaining(advice),
    '',
  ]);
});

describe('sign', () => {
  test('prints a header value', () => {
    const { stdout, status } = cli(['sign', 'vk_user_id=7', 'vk_ref=a=б &']);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^Bearer \S+\n$/)]);
    expect(authenticator.verify(stdout).params).toMatchObject({ vk_user_id: 7, vk_ref: 'a=б &' });
  });

  test('warns of a field that it does not know', () => {
    const { stdout, stderr, status } = cli(['sign', 'vk_userid=42', 'vk_ref=a']);
    expect([status, authenticator.verify(stdout).ok]).toEqual([0, true]);
    expect(stderr).toMatch(/^[^\n]*"vk_userid" is not a known field[^\n]*\n$/);
  });

  test("--url keeps the address's own query and fragment, and replaces an old launch", () => {
    const { stdout } = cli([
      'sign',
      '--url',
      `http://localhost:5173/app?a=b%20c&${query}#/home`,
      'vk_user_id=7',
    ]);
    expect(stdout).toMatch(/^http:\/\/localhost:5173\/app\?a=b%20c&vk_\S+#\/home\n$/);
    expect(authenticator.verify(stdout).params.vk_user_id).toBe(7);
  });
});

describe('sign payment', () => {
  test('prints a form', () => {
    const fields = { notification_type: 'order_status_change', item: 'a=б &', user_id: 7 };
    const args = Object.entries(fields).map((pair) => pair.join('='));
    expect(cli(['sign', 'payment', ...args])).toMatchObject({
      status: 0,
      stdout: `${signPayment(APP, fields).body}\n`,
      stderr: '',
    });
  });

  test.each([
    ['itme=coins', '"itme" is not a known field'],
    ['constructor=1', '"constructor" is not a known field'],
    ['order_id=first', 'order_id is missing or invalid'],
  ])('signs %s, and warns', (field, warning) => {
    expect(cli(['sign', 'payment', field])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(field),
      stderr: expect.stringContaining(warning),
    });
  });
});

test.each([
  ['phone', 'phone_number=70000000001', 'verifyPhoneNumber', '70000000001'],
  ['email', 'email=почта@example.org', 'verifyEmail', 'почта@example.org'],
  ['hash', 'payload=a=\x9b', 'verifyHash', { payload: 'a=\x9b', ts: expect.any(Date) }],
])("sign %s prints that user's reply as JSON", (kind, field, method, value) => {
  const { stdout } = cli(['sign', kind, 'vk_user_id=42', field]);
  expect(stdout).toMatch(/^\P{C}+\n$/u);
  expect(authenticator[method](params, JSON.parse(stdout))).toEqual(value);
  expect(authenticator[method](params, JSON.parse(cli(['sign', kind]).stdout))).toBeNull();
});

describe('inspect', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['a header line', `Authorization: ${authorization}\r\n`],
    ["curl's argument", `-H 'authorization: Bearer ${base64(query)}'`],
    ['a curl line', `curl -H "Authorization: ${authorization}" http://127.0.0.1:3000/me`],
    [
      "a browser's curl command",
      `curl 'https://api.example/me' \\\n  -H 'referer: https://app.example/?${forged().query}' \\\n  -H $'authorization: ${authorization}'`,
    ],
    [
      'the same for cmd',
      `curl ^"https://api.example/me^" ^\r\n  -H ^"Authorization: ${authorization.replace(/[&%]/g, '^$&')}^"`,
    ],
    [
      "curl with the app's own header",
      `$ curl -H'Authorization: Basic YQ==' --header 'X-Launch: ${query}' /`,
    ],
    [
      'curl with JSON',
      `curl -H ${JSON.stringify(`Authorization: ${JSON.stringify(pairsOf(query))}`)} /`,
    ],
    ['curl with the launch in its address', `curl -s "http://127.0.0.1/events?${query}"`],
    ['a member of a headers object', `"Authorization": "${authorization}",`],
    ['typographic quotes', `«${query}»`],
    ['an address', `https://app.example/?${query}#/home`],
    ['quoted JSON', `'${JSON.stringify(pairsOf(query), null, 2)}'`],
    ['a BOM', `\ufeff"${query}"\r\n`],
    ['UTF-16', utf16(`\ufeff${query}\r\n`)],
    ['UTF-16 without a BOM', utf16(query)],
    ['big-endian UTF-16', utf16(`\ufeff${query}`).swap16()],
  ])('takes %s', (_, input) => {
    expect(inspect(input)).toMatchObject({
      status: 0,
      ok: true,
      reason: null,
      signatureMatches: true,
    });
  });

  test.each([
    ['missing', null, 'Nothing was sent', ''],
    ['missing', null, 'Nothing was sent', `curl -H 'Referer: https://app.example/?${query}' /me`],
    ['malformed', null, 'JavaScript value', 'Bearer undefined'],
    [
      'malformed',
      false,
      'sign_keys, which is not supported',
      'api_id=1&viewer_id=2&sign_keys=api_id,viewer_id&sign=x',
    ],
    ['malformed', null, 'JWT', 'Bearer eyJhbGciOiJub25lIn0.e30.'],
    ['malformed', null, 'encoded twice', `Bearer ${encodeURIComponent(`?${query}`)}`],
    ['malformed', null, 'encoded twice', base64(encodeURIComponent(query))],
    ['bad_signature', false, 'encoded twice', query.replace('%2C', '%252C')],
    ['malformed', false, '&amp;', query.replaceAll('&', '&amp;')],
    ['malformed', false, 'before the query', `app.example/?${query}`],
    ['bad_signature', false, 'line breaks', query.replace('photos', 'pho\ntos')],
    ['malformed', false, 'cut short', query.slice(0, 90)],
    ['bad_signature', false, '40 characters', query.slice(0, -3)],
    ['malformed', true, 'allowUnknownValues', launch({ vk_platform: 'tv' }).query],
    ['malformed', false, 'may not have sent', forged({ vk_platform: 'tv' }).query],
    ['malformed', true, 'its vk_user_id', launch({ vk_user_id: undefined }).query],
    ['malformed', true, 'its vk_group_id', launch({ vk_group_id: '0' }).query],
    ['malformed', false, 'Cannot tell', forged({ vk_group_id: '0' }).query],
    ['malformed', null, 'Cannot tell', 'x'.repeat(3_000_000)],
    ['unknown_app', false, `another app, ${OTHER_APP.appId}`, launch({}, OTHER_APP).query],
    ['unknown_app', true, 'VK_APP_ID is probably wrong', launch({ vk_app_id: 7 }).query],
    ['bad_signature', false, 'Cannot tell', query.replace('vk_user_id=42', 'vk_user_id=1')],
    ['expired', true, 'expired 1 h', expired().query],
    ['not_yet_valid', true, 'clock is probably behind', future().query],
  ])('explains %s (signature matches: %s): %s', (reason, signatureMatches, cause, input) => {
    expect(inspect(input)).toMatchObject({
      status: 1,
      ok: false,
      reason,
      signatureMatches,
      cause: expect.stringContaining(cause),
    });
  });

  test.each([
    ['0123456789abcdef'.repeat(4), 'service token'],
    [`"${APP.appSecret}"`, 'quotes'],
  ])('recognises the wrong key %s', (VK_APP_SECRET, cause) => {
    expect(inspect(query, { ...APP_ENV, VK_APP_SECRET }).cause).toContain(cause);
  });

  test.each([
    [{}, null, 'VK_APP_SECRET'],
    [{ VK_APP_SECRET: APP.appSecret }, true, 'VK_APP_ID'],
  ])('with only %j it shows what it can, and does not say valid', (env, signatureMatches, name) => {
    const cause = expect.stringContaining(name);
    expect(inspect(query, env)).toMatchObject({
      status: 1,
      ok: false,
      reason: null,
      signatureMatches,
      cause,
      fields: { vk_user_id: '42' },
    });
  });

  test('takes a curl command without quotes around it', () => {
    const args = [
      'inspect',
      '--json',
      'curl',
      '-s',
      '-H',
      `Authorization: ${authorization}`,
      '/me',
    ];
    expect(JSON.parse(cli(args).stdout).ok).toBe(true);
  });

  test('shows fields, ignored keys, signed text, signature, age and verdict', () => {
    const { stdout, status } = cli(['inspect', `utm_source=ad&${query}`]);
    expect(status).toBe(0);
    expect(stdout).toContain('  vk_access_token_settings = friends,photos\n');
    expect(stdout).toContain(` ${query.split('&sign=')[0]}\n`);
    expect(stdout).toMatch(
      /Ignored keys: utm_source\n.*\nSignature: +matches\nAge: .*\nVerdict: +valid\n$/,
    );
  });

  test.each([[[]], [['--json']]])('escapes control characters and hides secrets %j', (flags) => {
    const hostile = launch({
      vk_ref: 'я\x1b[2J\n\x9b\u202e\u{e0001}',
      vk_a: APP.appSecret,
      vk_b: `x&sign=${params.sign}`,
    });
    const { stdout } = cli(['inspect', ...flags, `\x07=1&${hostile.query}`]);
    expect(stdout).toContain('я\\u001b[2J');
    expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{C}/u);
    if (flags[0]) expect(JSON.parse(stdout).fields.vk_ref).toBe(hostile.params.vk_ref);
  });
});

describe('inspect, given a payment', () => {
  const form = (overrides = {}, app = APP) => signPayment(app, overrides).body;

  test.each([
    ['its form', `${form()}\r\n`],
    ['a curl command', `curl --data-raw '${form()}' http://127.0.0.1:3000/vk/payments`],
  ])('takes %s', (_, input) => {
    expect(inspect(input)).toMatchObject({
      status: 0,
      kind: 'payment',
      ok: true,
      signatureMatches: true,
      fields: { notification_type: 'get_item' },
    });
  });

  test.each([
    ['bad_signature', false, 'was edited', form().replace('item=item', 'item=gold')],
    ['bad_signature', false, '29 characters', form().slice(0, -3)],
    ['unknown_app', false, 'another app', form({}, OTHER_APP)],
    ['unknown_app', true, 'VK_APP_ID is probably wrong', form({ app_id: 7 })],
    ['malformed', null, 'cut short', form({ sig: undefined })],
    ['malformed', true, 'order_id is missing', form({ order_id: undefined })],
    ['malformed', true, 'VK Pay', form({ amount: 1 })],
    [null, null, 'without VK_APP_SECRET', form(), {}],
    [null, true, 'without VK_APP_ID', form(), { VK_APP_SECRET: APP.appSecret }],
  ])('explains %s (signature matches: %s): %s', (reason, signatureMatches, words, ...given) => {
    const report = inspect(...given);
    expect(report).toMatchObject({ status: 1, ok: false, reason, signatureMatches });
    expect(report.message + report.cause).toContain(words);
  });

  test('prints text as text, and neither the key nor a sig', () => {
    const sig = pairsOf(form()).sig;
    const { stdout } = cli(['inspect', form({ item: `\x1b[2J${APP.appSecret}&sig=${sig}` })]);
    expect(stdout).toContain('  item = \\u001b[2J***&sig=***\n');
    expect(stdout).toMatch(/a payment notification\n.*\nSignature: +matches\nVerdict: +valid\n$/);
    expect(stdout).not.toMatch(/[\da-f]{32}/);
  });

  test('a launch with a sig beside it is still a launch', () => {
    expect(inspect(`sig=1&${query}`)).toMatchObject({ kind: 'launch', ok: true });
  });
});

describe('.env', () => {
  const { appId, appSecret } = APP;
  const PLAIN = `VK_APP_ID=${appId}\nVK_APP_SECRET=${appSecret}\n`;
  const save = (text, name = '.env') => writeFileSync(join(cwd, name), text);
  const signs = (args = [], env = {}) =>
    authenticator.verify(cli(['sign', ...args], { env }).stdout).ok;

  test.each([
    ['plain lines', PLAIN],
    ['a BOM and CRLF', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
    ['a comment in a legacy code page', Buffer.from(`# \xea\xeb\xfe\xf7\n${PLAIN}`, 'latin1')],
    [
      'quotes, spaces and comments',
      `export VK_APP_ID = '${appId}' # id\n VK_APP_SECRET="${appSecret}"#`,
    ],
    ['a repeated name', `VK_APP_SECRET=old\nEMPTY=\n${PLAIN}# VK_APP_SECRET=older`],
    ['a name inside a long value', `${PLAIN}NOTE="a\nVK_APP_ID=1\n"`],
  ])('is read with %s', (_, text) => {
    save(text);
    expect(signs()).toBe(true);
  });

  test('--env names another file, for both commands', () => {
    save('VK_APP_ID=1\nVK_APP_SECRET=other');
    save(PLAIN, 'dev.env');
    expect([signs(), signs(['--env', 'dev.env'])]).toEqual([false, true]);
    expect(cli(['inspect', '--env', 'dev.env', query], { env: {} }).status).toBe(0);
  });

  test('the real environment wins', () => {
    save(`VK_APP_ID=${appId}\nVK_APP_SECRET=other`);
    expect(signs([], { VK_APP_SECRET: appSecret })).toBe(true);
  });

  test('a folder of that name is passed over', () => {
    mkdirSync(join(cwd, '.env'));
    expect(cli(['inspect', query], { env: {} }).stdout).toContain('not checked');
  });

  test('a line that sets nothing is named', () => {
    save(`set ${PLAIN}`);
    expect(cli(['sign'], { env: {} })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('VK_APP_ID=value'),
    });
  });
});

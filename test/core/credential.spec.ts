import { authenticator, base64, launch, pairsOf, verdict } from '../support/launches.js';

const { query } = launch({ vk_ref: 'a?b' });
const object = pairsOf(query);
const json = JSON.stringify(object);
const padTo = (length) => `${query}&x=`.padEnd(length, 'x');
const withMember = (member) => `{${member},${json.slice(1)}`;
// Its base64 ends in "==".
const padded = base64(padTo(601));

test.each([
  ['a raw ? in a signed value', query.replace('%3F', '?')],
  ['the same in a URL', `https://app.example/a&b?${query.replace('%3F', '?')}`],
  ["an app's own scheme", `vk-app://open?${query}#a&vk_user_id=1`],
  ['a fragment after a bare query', `${query}#/home`],
  ['lower-case escapes', query.replace('%3F', '%3f')],
  ['needless escapes in keys', query.replace('vk_ts', '%76%6b%5fts').replace('sign', '%73ign')],
  ['empty pairs', `&&${query}&&`],
  ['a pair without = for an empty value', query.replace('settings=', 'settings')],
  ['upper-case look-alikes', `VK_USER_ID=1&Sign=x&${query}`],
  ['an unsigned key that is broken', `%E0%A4%A=1&\ud800=\ud800&${query}`],
  ['__proto__ as a key', `__proto__=1&${query}`],
  ['a tab after the scheme', `BEARER\t${query}`],
  ['any scheme words', `Bearer  ${'a'.repeat(32)} X-mini_app2 ${base64(query)}`],
  ['base64 in short lines', padded.replace(/.{16}/g, '$&\n')],
  ['base64 of a line', base64(`${query}\n`)],
  ['base64 wrapped with CRLF', padded.replace(/.{64}/g, '$&\r\n')],
  ['8,192 characters', padTo(8192)],
  ['an object without a prototype', Object.assign(Object.create(null), object)],
  ['an undefined member', { ...object, vk_group_id: undefined }],
  ['anything under an unsigned key', { ...object, extra: { vk_user_id: [1] }, other: null }],
  ['JSON that repeats an unsigned key', withMember('"a":1,"a":2')],
  ['JSON that nests a kept key', withMember('"a":{"vk_user_id":1},"b":"\\"sign\\":{"')],
])('accepts %s', (_, credential) => {
  expect(authenticator.verify(credential).params?.getData()).toEqual(object);
});

test('a boolean in an object stands for its JSON text', () => {
  const pairs = pairsOf(launch({ vk_is_app_user: 'true' }).query);
  expect(verdict({ ...pairs, vk_is_app_user: true })).toBe('ok');
});

test.each([undefined, null, '', ' \t\r\n', 'Bearer', 'vk', ' VK  '])(
  '%j is missing',
  (credential) => {
    expect(verdict(credential)).toBe('missing');
  },
);

const revoked = Proxy.revocable({}, {});
revoked.revoke();

test.each(
  [
    ['8,193 characters', padTo(8193)],
    ['too much white space', ' '.repeat(8193)],
    ['an object with a long unsigned value', { ...object, x: 'x'.repeat(8192) }],
    ['an object with a long key', { ...object, ['x'.repeat(8192)]: '' }],
    ['a scheme of 33 letters', `${'a'.repeat(33)} ${base64(query)}`],
    ['a scheme that starts with a digit', `1a ${base64(query)}`],
    ["an app's own scheme alone", 'MiniApp '],
    ['base64 twice', base64(base64(query))],
    ['base64 with half its padding', padded.slice(0, -1)],
    ['base64 with extra padding', `${base64(padTo(600))}====`],
    ['base64 with a stray last character', `${base64(padTo(600))}A`],
    ['base64 with text after its padding', `${padded}AAAA`],
    ['base64 with spaces', `${padded.slice(0, 40)}    ${padded.slice(40)}`],
    ['base64 with a character whose low byte is valid', padded.replace('d', '\u0164')],
    ['base64 of bad UTF-8 in an unsigned value', base64(Buffer.from(`${query}&x=\xff`, 'latin1'))],
    ['a URL without a query', `/a&${query.replace('%3F', '')}`],
    ['a launch in the fragment', `https://app.example/#/?${query}`],
    ['a prefix that is no URL', `app.example/?${query}`],
    ['a repeated sign', `${query}&sign=${object.sign}`],
    ['a repeated unknown key', `${query}&vk_x=1&vk_x=1`],
    ['a broken escape in a kept key', `${query}&vk%5Fx%ZZ=1`],
    ['an escape that is not UTF-8', `${query}&vk_x=%FF`],
    ['an escaped surrogate', `${query}&vk_x=%ED%A0%80`],
    ['a lone surrogate in a query', `${query}&vk_x=\ud800`],
    ['a lone surrogate in a value', { ...object, vk_x: '\ud800' }],
    ['a lone surrogate in a key', { ...object, 'vk_\ud800': '' }],
    ['JSON that repeats a kept key', withMember('"vk_user_id":1')],
    ['JSON that repeats it escaped', withMember('"vk\\u005fuser_id" : 1')],
    ['null under a kept key', { ...object, vk_x: null }],
    ['NaN under a kept key', { ...object, vk_x: NaN }],
    ['a bigint under a kept key', { ...object, vk_user_id: 42n }],
    ['inherited members', Object.create(object)],
    ['an array', [query]],
    ['a buffer', Buffer.from(query)],
    ['a symbol', Symbol('launch')],
    ['false', false],
    ['a revoked proxy', revoked.proxy],
    [
      'a getter that throws',
      Object.defineProperty({}, 'sign', { enumerable: true, get: () => JSON.parse('') }),
    ],
  ].map(([name, credential]) => [name, () => credential]),
)('%s is malformed', (_, credential) => {
  expect(verdict(credential())).toBe('malformed');
});

import { execFileSync } from 'node:child_process';
import { APP, hmacOf, launch, pairsOf, verdict } from '../support/launches.js';

const { query } = launch();
const { sign } = pairsOf(query);
const text = query.slice(0, query.indexOf('&sign='));
const signedAs = (tail, sent = tail) => `${text}&${sent}&sign=${hmacOf(`${text}&${tail}`)}`;

test.each(['vk_z+=a+%7E%2A%21%27%28%29', 'vk_z+=a+~%2A%21%27%28%29', "vk_z%20=a%20~*!'()"])(
  'accepts a launch signed as %s, however it is sent',
  (spelling) => {
    expect(verdict(signedAs(spelling))).toBe('ok');
    expect(verdict(signedAs(spelling, "vk_z =a ~*!'()"))).toBe('ok');
  },
);

test.each([
  ['a fourth spelling', signedAs('vk_z=a%20%7E')],
  ['a raw comma', signedAs('vk_z=a,b')],
  ['a lower-case escape', signedAs('vk_z=a%2cb')],
  ['a needless escape', signedAs('vk_z=%41')],
  ['a raw = in a value', signedAs('vk_z=a=b')],
  ['a pair without =', signedAs('vk_z')],
  ['unsorted keys', signedAs('vk_a=1')],
  ['keys sorted with their =', signedAs('vk_z1=1&vk_z=1')],
  ['an unsigned key', signedAs('x=1&vk_z=1')],
])('refuses a signature over text with %s', (_, credential) => {
  expect(verdict(credential)).toBe('bad_signature');
});

test.each(['vk_group_id=1&%', '%&vk_group_id=1', 'vk%5Fgroup_id=1&%'])(
  'a pair added around an ordinary launch as %s is not signed',
  (shape) => {
    expect(verdict(shape.replace(/%(?!5F)/, query))).toBe('bad_signature');
  },
);

test.each([
  `sign=x&${query}`,
  `${query}&sign=${sign}`,
  `${query}&vk_user_id=1`,
  `${query}&${query}`,
])('a kept key repeated around an ordinary launch is malformed (%#)', (credential) => {
  expect(verdict(credential)).toBe('malformed');
});

test('a plus is not a space, and an escaped escape is not an escape', () => {
  expect(verdict(signedAs('vk_z=a%20b', 'vk_z=a%2Bb'))).toBe('bad_signature');
  expect(verdict(signedAs('vk_z=~', 'vk_z=%257E'))).toBe('bad_signature');
});

test('compares sign as text', () => {
  const alphabet = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
  const sameBytes = sign.slice(0, -1) + alphabet[alphabet.indexOf(sign.at(-1)) + 1];
  const sameLowByte = String.fromCharCode(sign.charCodeAt(0) + 256) + sign.slice(1);
  for (const other of [sameBytes, sameLowByte, `${sign}=`, `${sign}A`, sign.slice(0, -1)]) {
    expect(verdict(launch({ ...pairsOf(query), sign: other }).query)).toBe('bad_signature');
  }
});

// In a process of its own, because Jest cannot replace a named import of node:crypto.
function cryptoCalls(credential) {
  const script = `
    import crypto from 'node:crypto';
    import { syncBuiltinESMExports } from 'node:module';
    import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
    const calls = { createHmac: 0, timingSafeEqual: 0 };
    for (const name in calls) {
      const real = crypto[name];
      crypto[name] = (...args) => (calls[name]++, real(...args));
    }
    syncBuiltinESMExports();
    new VkMiniAppAuthenticator(${JSON.stringify(APP)}).verify(${JSON.stringify(credential)});
    console.log(JSON.stringify(calls));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module'], { input: script }));
}

test.each([
  ['an ordinary launch', query, 1],
  ['an ordinary forgery', query.replace('vk_user_id=42', 'vk_user_id=1'), 1],
  ['a launch on which two spellings agree', signedAs('vk_z=a%20b'), 2],
])('%s is compared in constant time, once for each spelling', (_, credential, count) => {
  expect(cryptoCalls(credential)).toEqual({ createHmac: count, timingSafeEqual: count });
});

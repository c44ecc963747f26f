import fc from 'fast-check';
import { InvalidInitDataError, VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { readJson } from '../../lib/core/launch/object.js';
import { readQuery } from '../../lib/core/launch/query.js';
import { property } from '../support/property.js';
import { encoder, readSimply } from '../support/simple-reader.js';
import { APP, base64, hmacOf, launch, pairsOf } from '../support/launches.js';

const authenticator = new VkMiniAppAuthenticator({ ...APP, ttlSeconds: Infinity });
const BASE = pairsOf(launch({ vk_ts: '1790800798', sign: undefined }).query);

const plainText = fc.string({
  unit: fc.constantFrom(...'aZ09_.-",/:={}+ я\x7f\x80\u07ff'),
  maxLength: 8,
});
const anyText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 12 }),
  fc.string({
    unit: fc.constantFrom(...`a ~*!'()&=%+?#,\n`, '%20', '%7E', 'sign=', '\ufffd'),
    maxLength: 8,
  }),
);
const knownKey = fc.constantFrom(
  'vk_ref',
  'vk_chat_id',
  'vk_request_key',
  'vk_access_token_settings',
  'vk_seg',
  'vk_h3',
  'vk_ref1',
  'vk_ref-',
  'vk_',
);
const anyKey = fc.oneof(
  knownKey,
  anyText.map((text) => `vk_x${text}`),
);
const pairsWith = (key, text) =>
  fc
    .tuple(fc.integer({ min: 1 }), fc.dictionary(key, text, { maxKeys: 4 }))
    .map(([id, more]) => ({ ...BASE, vk_user_id: `${id}`, ...more }));
// Half are of the kind that VK usually sends.
const signedPairs = fc.oneof(pairsWith(knownKey, plainText), pairsWith(anyKey, anyText));

const spelling = fc.constantFrom(
  encoder(/[\w.-]/, '+'),
  encoder(/[\w.~-]/, '+'),
  encoder(/[\w.~*!'()-]/, '%20'),
);
const join = (entries, encode) => entries.map((pair) => pair.map(encode).join('=')).join('&');

/** `data` is what getData() must give, and `query` is how VK would send it. */
const signed = fc.tuple(signedPairs, spelling).map(([pairs, encode]) => {
  const text = join(
    Object.keys(pairs)
      .sort()
      .map((key) => [key, pairs[key]]),
    encode,
  );
  const sign = hmacOf(text);
  return { data: { ...pairs, sign }, query: `${text}&sign=${sign}` };
});

const TEXT_FORMS = [
  (query) => query,
  (query) => ` Bearer ?${query}\n`,
  (query) => `https://app.example/a?odr_enabled=1&${query}&utm=%#/b?c`,
  (query) => `/?${query.replaceAll('%2C', ',')}`,
  (query) => base64(`?${query}`),
  (query) => `vk ${Buffer.from(query).toString('base64url').replace(/.{76}/g, '$&\n')}`,
  (query) => JSON.stringify(pairsOf(query)),
  (query) => base64(JSON.stringify(pairsOf(query))),
];

const splinter = fc.oneof(
  fc.constantFrom(
    ...`&=%+?#,"\\ 10`,
    '',
    '',
    '%2C',
    '%2c',
    '%26',
    '%3D',
    '%41',
    '%FF',
    '%D1',
    '%C0%80',
    '%20',
    '%2E',
    '%5F',
    '\ud800',
    'vk_',
    '&sign=a',
    '&x=1',
  ),
  fc.constantFrom(
    '&vk_user_id=1',
    '&vk_group_id=1',
    '&vk_seg=1',
    '&vk_zz=1',
    '&vk%5Fa=1',
    '&vk_access_token_settings=',
  ),
  fc.string({ unit: 'binary', maxLength: 2 }),
);
const edit = fc.record({
  at: fc.nat(),
  atPair: fc.boolean(),
  cut: fc.constantFrom(0, 0, 1, 2, 15),
  put: splinter,
});
function applyEdit(text, { at, atPair, cut, put }) {
  const anywhere = at % (text.length + 1);
  const start = atPair ? `${text}&`.indexOf('&', anywhere) : anywhere;
  return text.slice(0, start) + put + text.slice(start + cut);
}
const editedIn = (forms) =>
  fc
    .tuple(signed, fc.constantFrom(...forms), fc.array(edit, { maxLength: 3 }))
    .map(([{ data, query }, form, edits]) => ({
      data,
      credential: edits.reduce(applyEdit, form(query)),
    }));

property(
  'whatever is signed verifies, in every form and key order',
  [
    signed,
    spelling,
    fc.constantFrom(...TEXT_FORMS, pairsOf),
    fc.array(fc.nat(), { minLength: 16, maxLength: 16 }),
  ],
  ({ data, query }, encode, form, ranks) => {
    const shuffled = Object.entries(data)
      .map((pair, i) => [ranks[i], pair])
      .sort(([a], [b]) => a - b)
      .map(([, pair]) => pair);
    for (const sent of [query, join(shuffled, encode)]) {
      expect(authenticator.verify(form(sent)).params?.getData()).toEqual(data);
    }
  },
);

property(
  'after any edit, a launch is refused or yields exactly the signed pairs',
  [editedIn(TEXT_FORMS)],
  ({ data, credential }) => {
    const result = authenticator.verify(credential);
    if (result.ok) {
      expect(result.params.getData()).toEqual(data);
      expect(result.params).toEqual(authenticator.getLaunchParams(data));
    } else {
      expect(result.message).not.toContain(data.sign);
      expect(result.message).toMatch(/^\P{C}{1,500}$/u);
    }
  },
);

const anything = fc.anything({
  key: fc.oneof(fc.constantFrom('sign', 'vk_ts', '__proto__', 'toString'), anyKey),
  maxDepth: 2,
  ...Object.fromEntries(
    ['BigInt', 'BoxedValues', 'Date', 'Map', 'NullPrototype', 'TypedArray', 'UnicodeString'].map(
      (kind) => [`with${kind}`, true],
    ),
  ),
});
const junk = fc.oneof(
  anything,
  anything.map((value) => ({ ...BASE, sign: 'x', vk_ref: value })),
  fc.json(),
  fc.base64String(),
  fc.array(splinter).map((parts) => parts.join('')),
);

property('verify refuses any other value, and never throws', [junk], (value) => {
  expect(authenticator.verify(value)).toEqual({
    ok: false,
    reason: expect.any(String),
    message: expect.any(String),
  });
});

property(
  'verify, getVerifiedLaunchParams and isSigned agree',
  [
    fc.oneof(
      editedIn(TEXT_FORMS).map(({ credential }) => credential),
      junk,
    ),
    fc.constantFrom(authenticator, new VkMiniAppAuthenticator(APP)),
  ],
  (credential, by) => {
    const result = by.verify(credential);
    if (result.reason === 'missing' || result.reason === 'malformed') {
      expect(() => by.getVerifiedLaunchParams(credential)).toThrow(InvalidInitDataError);
      expect(() => by.getLaunchParams(credential)).toThrow(result.message);
    } else {
      expect(by.getVerifiedLaunchParams(credential)).toEqual(result.params ?? null);
      expect(by.isSigned(by.getLaunchParams(credential))).toBe(result.ok);
    }
  },
);

const reversed = (query) => query.split('&').reverse().join('&');

const rotated = (query) => query.replace(/^((?:[^&]*&){4})(.*)/s, '$2&$1');

property(
  'the reader equals a simple one',
  [editedIn([String, reversed, rotated, (query) => `a=1&${query.replaceAll('%2C', ',')}&b`])],
  ({ credential }) => {
    const query = credential.split('#')[0];
    const pairs = readQuery(`?${query}`);
    expect(pairs.reason ?? pairs).toEqual(readSimply(query));
  },
);

const member = fc.tuple(
  fc.oneof(anyKey, fc.constantFrom('sign', 'vk_ts', 'vk_user_id', 'a', 'a:b')),
  fc.oneof(anyText, plainText, fc.integer(), fc.boolean(), fc.constantFrom(1e21, 0.5, -0)),
  fc.constantFrom(':', ' : '),
);

property(
  'so does the reader of JSON, with repeated members too',
  [fc.array(member, { maxLength: 6 })],
  (members) => {
    const text = members.map(([key, value, colon]) =>
      [key, value].map((part) => JSON.stringify(part)).join(colon),
    );
    const query = join(
      members.map(([key, value]) => [key, String(value)]),
      encodeURIComponent,
    );
    const [pairs, simple] = [readJson(`{${text}}`), readSimply(query)];
    const read = ({ signedText, values, sign }) => ({ signedText, values, sign });
    expect(pairs.reason ?? read(pairs)).toEqual(simple === 'malformed' ? simple : read(simple));
  },
);

test('the reader of queries does for every escape of one byte, and of two', () => {
  const hex = (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  const bytes = Array.from({ length: 256 }, (_, byte) => hex(byte));
  for (const value of bytes.flatMap((one) =>
    ['', '%7F', '%80', '%BF', '%C0'].map((two) => one + two),
  )) {
    const pairs = readQuery(`vk_ref=${value}&sign=a`);
    expect(pairs.reason ?? pairs).toEqual(readSimply(`vk_ref=${value}&sign=a`));
  }
});

import fc from 'fast-check';
import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { signEmail, signHash, signLaunch, signPhoneNumber } from 'nestjs-vk-auth/testing';
import { APP, authenticator, hmacOf, launch, OTHER_APP, setClock } from '../support/launches.js';
import { property } from '../support/property.js';
import { CASES } from '../support/signature-cases.js';

const { params } = signLaunch(APP);
const NOW = 1790398045;

const METHODS = [
  ['verifyPhoneNumber', signPhoneNumber, 'phone_number'],
  ['verifyEmail', signEmail, 'email'],
  ['verifyHash', signHash, 'payload'],
];
const proven = (result) => result?.payload ?? result;

test.each([
  ['a phone number', signPhoneNumber],
  ['an e-mail address', signEmail],
  ['a hash', signHash],
  ['no payload, left out of the signed text', signHash],
])('the signer reproduces "%s"', (name, sign) => {
  const { reply } = CASES.replies.find((one) => one.name === name);
  const overrides = Object.entries(reply).filter(([key]) =>
    /^(phone_number|email|ts|payload)$/.test(key),
  );
  const signs = CASES.options.apps.map(
    (app) =>
      sign(app, { ...Object.fromEntries(overrides), vk_user_id: CASES.launch.vk_user_id }).sign,
  );
  expect(signs).toContain(reply.sign);
});

describe.each(METHODS)('%s', (method, sign, field) => {
  const verify = (reply, caller = params, by = authenticator) => proven(by[method](caller, reply));

  test("takes the signer's defaults, with signLaunch's", () => {
    expect(verify(sign(APP))).toBe(sign(APP)[field] ?? '');
    expect(() => sign(APP, { user_id: 1 })).toThrow('"user_id"');
  });

  test("takes the ids from the launch, and tries that app's keys alone", () => {
    const rotated = { ...APP, appSecret: 'new-key' };
    const by = new VkMiniAppAuthenticator({ apps: [APP, rotated, OTHER_APP] });
    const reply = (app, more) => sign(app, { [field]: 'x', ...more });
    expect([APP, rotated].map((app) => verify(reply(app), params, by))).toEqual(['x', 'x']);
    for (const other of [
      reply(OTHER_APP),
      reply({ ...APP, appSecret: OTHER_APP.appSecret }),
      { ...reply(APP, { vk_user_id: 2 }), user_id: 2, vk_user_id: 2 },
    ]) {
      expect(verify(other, params, by)).toBeNull();
    }
    expect(verify(reply(OTHER_APP), signLaunch(OTHER_APP).params)).toBeNull();
    expect(authenticator[method](undefined, reply(APP))).toBeNull();
  });

  test('refuses long text, a lone surrogate and a reply that throws', () => {
    const revoked = Proxy.revocable({}, {});
    revoked.revoke();
    expect(verify(sign(APP, { [field]: 'x'.repeat(8000) }))).toHaveLength(8000);
    expect(verify(sign(APP, { [field]: 'x'.repeat(8193) }))).toBeNull();
    expect(verify({ ...sign(APP, { [field]: '\ufffd' }), [field]: '\ud800' })).toBeNull();
    expect(verify(revoked.proxy)).toBeNull();
  });

  const text = fc.string({ unit: 'binary', minLength: 1 });
  const anything = fc.anything({
    withBigInt: true,
    withUnicodeString: true,
    withBoxedValues: true,
  });

  property(
    'gives back whatever was signed, and nothing after any edit',
    [text, fc.constantFrom(field, 'sign'), fc.oneof(text, anything)],
    (value, name, other) => {
      const reply = sign(APP, { [field]: value });
      expect(verify(reply)).toBe(value);
      expect(verify({ ...reply, [name]: other })).toBe(other === reply[name] ? value : null);
      expect(verify(other)).toBeNull();
    },
  );
});

test('a phone number is no e-mail address, and an empty contact is none', () => {
  const { phone_number: email, sign } = signPhoneNumber(APP);
  expect(authenticator.verifyEmail(params, { email, sign })).toBeNull();
  expect(authenticator.verifyEmail(params, signEmail(APP, { email: '' }))).toBeNull();
});

describe('verifyHash', () => {
  beforeEach(() => void setClock(NOW * 1000));
  const verify = (reply, options) => authenticator.verifyHash(params, reply, options);
  const signedAs = (payload, ts = NOW) =>
    hmacOf(`app_id=${APP.appId}&request_id=${payload}&ts=${ts}&user_id=1`);

  test.each([
    [300, undefined, true],
    [301, undefined, false],
    [-300, undefined, true],
    [-301, undefined, false],
    [1, 0, false],
    [1e9, Infinity, true],
  ])('an age of %d s, with maxAgeSeconds %s, passes: %s', (age, maxAgeSeconds, passes) => {
    const ts = new Date((NOW - age) * 1000);
    expect(verify(signHash(APP, { ts }), { maxAgeSeconds })).toEqual(
      passes ? { payload: '', ts } : null,
    );
  });

  test.each(['a+%7E%2A', 'a+~%2A', 'a%20~*'])(
    'takes the spelling %s, and ts as digits',
    (spelling) => {
      const reply = { sign: signedAs(spelling), ts: String(NOW), payload: 'a ~*', request_id: '3' };
      expect(verify(reply)).toEqual({ payload: 'a ~*', ts: new Date(NOW * 1000) });
    },
  );

  test.each(['', `${NOW}.5`, NOW + 0.5, '-1', '9'.repeat(20)])('refuses the signed ts %j', (ts) => {
    expect(
      verify({ sign: signedAs('a', ts), ts, payload: 'a' }, { maxAgeSeconds: Infinity }),
    ).toBeNull();
  });

  test("a launch's signature is no hash", () => {
    expect(verify({ sign: launch().params.sign, ts: NOW })).toBeNull();
  });

  test.each([{ maxAgeSeconds: NaN }, { maxAgeSeconds: -1 }, { maxAge: 5 }])(
    'the options %j throw',
    (options) => {
      expect(() => verify(signHash(APP), options)).toThrow('maxAgeSeconds');
    },
  );
});

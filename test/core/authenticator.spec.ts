import { inspect } from 'node:util';
import { InvalidInitDataError, VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import {
  APP,
  authenticator,
  expired,
  forged,
  future,
  HOUR,
  launch,
  OTHER_APP,
  pairsOf,
  setClock,
  verdict,
} from '../support/launches.js';

test.each([
  [3600, HOUR, 'ok'],
  [3600, -HOUR, 'ok'],
  [3600, -HOUR - 1, 'not_yet_valid'],
  [0, 1, 'expired'],
  [0, -1, 'not_yet_valid'],
  [0.5, 500, 'ok'],
  [Infinity, 1e12, 'ok'],
  [Infinity, -1e12, 'ok'],
])('with a TTL of %d s, an age of %d ms is %s', (ttlSeconds, age, expected) => {
  const { query, params } = launch();
  setClock(params.vk_ts.getTime() + age);
  expect(verdict(query, new VkMiniAppAuthenticator({ ...APP, ttlSeconds }))).toBe(expected);
});

test('gives the first reason that applies', () => {
  const stranger = { appId: 7, appSecret: 'other' };
  expect(verdict(launch({ vk_ts: '1', vk_platform: 'tv' }, stranger).query)).toBe('malformed');
  expect(verdict(launch({ vk_ts: '1' }, stranger).query)).toBe('unknown_app');
  expect(verdict(launch({ vk_app_id: 7 }).query)).toBe('unknown_app');
});

test('getVerifiedLaunchParams gives params, gives null or throws', () => {
  expect(authenticator.getVerifiedLaunchParams(launch().query).vk_user_id).toBe(42);
  for (const { query } of [forged(), expired(), future(), launch({}, OTHER_APP)]) {
    expect(authenticator.getVerifiedLaunchParams(query)).toBeNull();
    expect(authenticator.isSigned(authenticator.getLaunchParams(query))).toBe(false);
  }
});

describe.each(['getVerifiedLaunchParams', 'getLaunchParams'])('%s', (method) => {
  test.each([
    ['', 'missing'],
    ['a&b', 'malformed'],
  ])('throws on %j', (credential, reason) => {
    const { message } = authenticator.verify(credential);
    expect(() => authenticator[method](credential)).toThrow(InvalidInitDataError);
    expect(() => authenticator[method](credential)).toThrow(
      expect.objectContaining({ reason, message }),
    );
  });
});

test('isSigned vouches for the typed fields too', () => {
  const { params } = launch();
  expect(authenticator.isSigned(params)).toBe(true);
  expect(authenticator.isSigned({ ...params, vk_user_id: 1 })).toBe(false);
  expect(
    authenticator.isSigned({ ...params, vk_user_id: 1, getData: () => params.getData() }),
  ).toBe(false);
  expect(authenticator.isSigned(null)).toBe(false);
  const old = expired().params;
  old.vk_ts.setTime(Date.now());
  expect(authenticator.isSigned(old)).toBe(false);
});

test('isExpired is about the past alone', () => {
  const launches = [launch(), expired(), future(), forged()];
  expect(launches.map(({ params }) => authenticator.isExpired(params))).toEqual([
    false,
    true,
    false,
    false,
  ]);
});

test('the key stays out of a logged authenticator', () => {
  expect(JSON.stringify(authenticator)).toBe('{}');
  expect(inspect(authenticator, { showHidden: true, depth: null })).not.toContain(APP.appSecret);
});

describe('a message', () => {
  const messageFor = (overrides) => authenticator.verify(launch(overrides).query).message;

  test("escapes and cuts the caller's text", () => {
    const message = messageFor({ vk_platform: `a\n\x1b[2J\u2028\u202e\x9b${'b'.repeat(5000)}` });
    expect(message).toContain('"a\\n\\u001b[2J\\u2028\\u202e\\u009bbbb');
    expect(message.length).toBeLessThan(200);
  });

  test('names an unlisted value', () => {
    expect(messageFor({ vk_platform: 'mobile_aurora_messenger' })).toContain(
      '"mobile_aurora_messenger"',
    );
  });

  test('holds no signature or key that ended up in a value', () => {
    const { sign } = pairsOf(launch().query);
    expect(messageFor({ vk_user_id: `42;sign=${sign}` })).not.toContain(sign.slice(0, 8));
    expect(messageFor({ vk_language: APP.appSecret })).not.toContain(APP.appSecret.slice(0, 8));
  });
});

import { inspect } from 'node:util';
import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { APP, authenticator, launch, pairsOf, verdict } from '../support/launches.js';

const lenient = new VkMiniAppAuthenticator({ ...APP, allowUnknownValues: true });

test.each([
  ['vk_user_id', '9007199254740991', Number.MAX_SAFE_INTEGER],
  ['vk_ts', '0', new Date(0)],
  ['vk_ts', '99999999999', new Date(99999999999000)],
  ['vk_ts', '100000000000', new Date(100000000000)],
  ['vk_ts', '8640000000000000', new Date(8640000000000000)],
  ['vk_is_widescreen', 'false', false],
  ['vk_is_recommended', '1', true],
  ['vk_is_favorite', undefined, false],
  ['vk_ref', '', ''],
  ['vk_ok_user_id', '', undefined],
  ['vk_ok_app_id', '9007199254740992', undefined],
  ['vk_request_key', 'ключ & 🔑=%', 'ключ & 🔑=%'],
  ['vk_access_token_settings', '', []],
])('%s=%s is read', (key, text, value) => {
  expect(launch({ [key]: text }).params[key]).toEqual(value);
});

test.each([
  ...['042', '+42', ' 42', '42\n', '4.0', '0x10', '４２', '9007199254740992'].map((id) => [
    'vk_user_id',
    id,
  ]),
  ...['', '-1', '1.5', '1e9', '8640000000000001'].map((time) => ['vk_ts', time]),
  ...['', 'TRUE', 'yes', 'constructor'].map((flag) => ['vk_is_favorite', flag]),
  ['vk_group_id', ''],
  ['vk_platform', undefined],
  ['vk_are_notifications_enabled', undefined],
])('%s=%j is malformed, with allowUnknownValues too', (key, text) => {
  const { query } = launch({ [key]: text });
  expect(authenticator.verify(query)).toEqual({
    ok: false,
    reason: 'malformed',
    message: expect.stringContaining(key),
  });
  expect(verdict(query, lenient)).toBe('malformed');
});

test.each(['RU', ''])('the unlisted value %j passes as it came, only when allowed', (value) => {
  const { query } = launch({ vk_language: value });
  expect(verdict(query)).toBe('malformed');
  expect(() => authenticator.getLaunchParams(query)).toThrow('vk_language');
  expect(lenient.verify(query).params.vk_language).toBe(value);
  expect(lenient.getLaunchParams(query).vk_language).toBe(value);
});

describe('params', () => {
  const { query } = launch({ vk_seg: '3', vk_access_token_settings: ['friends'] });
  const { params } = authenticator.verify(`${query}&utm_source=ad`);

  test('are frozen', () => {
    expect(Object.isFrozen(params)).toBe(true);
    expect(Object.isFrozen(params.vk_access_token_settings)).toBe(true);
  });

  test('give a copy of the signed pairs', () => {
    params.getData().vk_user_id = '1';
    expect(params.getData()).toEqual(pairsOf(query));
  });

  test('keep sign out of logs', () => {
    expect(params.sign).toBe(pairsOf(query).sign);
    for (const text of [
      JSON.stringify(params),
      inspect(params, { showHidden: true }),
      inspect({ ...params }),
    ]) {
      expect(text).toContain('vk_user_id');
      expect(text).not.toContain(params.sign);
    }
  });
});

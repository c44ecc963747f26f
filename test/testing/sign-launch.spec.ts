import { signLaunch } from 'nestjs-vk-auth/testing';
import { APP, pairsOf, verdict } from '../support/launches.js';

test('the defaults make a valid launch, signed now', () => {
  const { query, authorization, params } = signLaunch(APP);
  expect([verdict(query), verdict(authorization)]).toEqual(['ok', 'ok']);
  expect(Date.now() - params.vk_ts.getTime()).toBeLessThan(60_000);
});

test('takes typed values and raw strings', () => {
  const { query, authorization } = signLaunch(APP, {
    vk_user_id: '7',
    vk_ts: new Date(1790800798999),
    vk_is_favorite: true,
    vk_access_token_settings: ['friends', 'photos'],
    vk_custom: 'да\r\n',
  });
  expect(pairsOf(query)).toMatchObject({
    vk_user_id: '7',
    vk_ts: '1790800798',
    vk_is_favorite: '1',
    vk_access_token_settings: 'friends,photos',
    vk_custom: 'да\r\n',
  });
  expect(authorization).toMatch(/^[ -~]+$/);
});

test.each(['vk_user_id', 'sign'])('undefined removes %s, and only params throws', (key) => {
  const launch = signLaunch(APP, { [key]: undefined });
  expect(pairsOf({ ...launch }.query)).not.toHaveProperty(key);
  expect(() => launch.params).toThrow(key);
});

test('names a bad argument', () => {
  expect(() => signLaunch({ appId: 1, appSecret: undefined })).toThrow('appSecret');
  expect(() => signLaunch(APP, { user_id: 1 })).toThrow('"user_id"');
});

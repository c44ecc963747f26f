import { createHmac } from 'node:crypto';
import { jest } from '@jest/globals';
import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { signLaunch } from 'nestjs-vk-auth/testing';

export const APP = { appId: 51234567, appSecret: 'Tq7ExampleKeyOfApp01' };
export const OTHER_APP = { appId: 51234568, appSecret: 'Zr4ExampleKeyOfApp02' };
export const APP_ENV = { VK_APP_ID: String(APP.appId), VK_APP_SECRET: APP.appSecret };
export const HOUR = 3_600_000;

export const authenticator = new VkMiniAppAuthenticator(APP);

export const launch = (overrides = {}, app = APP) =>
  signLaunch(app, { vk_user_id: 42, ...overrides });
export const expired = () => launch({ vk_ts: new Date(Date.now() - 2 * HOUR) });
export const future = () => launch({ vk_ts: new Date(Date.now() + 2 * HOUR) });
export const forged = (overrides = {}) => launch(overrides, { ...APP, appSecret: 'not-the-key' });
export const member = (role, group) => launch({ vk_viewer_group_role: role, vk_group_id: group });

export const pairsOf = (query) => Object.fromEntries(new URLSearchParams(query));
export const base64 = (text) => Buffer.from(text).toString('base64');
export const hmacOf = (text) =>
  createHmac('sha256', APP.appSecret).update(text).digest('base64url');

export function verdict(credential, by = authenticator) {
  const result = by.verify(credential);
  return result.ok ? 'ok' : result.reason;
}

export const setClock = (now) => jest.spyOn(Date, 'now').mockReturnValue(now);

export const INVALID = {
  statusCode: 401,
  error: 'Unauthorized',
  message: 'Invalid VK launch parameters',
  errorCode: 'VK_LAUNCH_INVALID',
};
export const EXPIRED = { ...INVALID, errorCode: 'VK_LAUNCH_EXPIRED' };

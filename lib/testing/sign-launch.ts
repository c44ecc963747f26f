import { VkMiniAppAuthenticator } from '../core/authenticator.js';
import { readApp, type VkAppOptions } from '../core/authenticator.options.js';
import { canonical, encode } from '../core/signing/canonical.js';
import type { FieldName, VkLaunchParams } from '../core/launch/params.js';
import { hmac } from '../core/signing/signature.js';

export const DEFAULT_USER_ID = 1;

export type Value = string | number | boolean | Date | readonly string[];

/** Typed values or raw strings. `undefined` removes a field. */
export type VkLaunchOverrides = {
  [Name in FieldName | 'sign']?: VkLaunchParams[Name] | string | undefined;
} & Partial<Record<`vk_${string}`, Value | undefined>>;

/** What `signLaunch` returns. */
export interface SignedLaunch {
  /** What VK would put after `?`. */
  readonly query: string;
  /** A header value that the guard accepts. */
  readonly authorization: string;
  /** To call a handler directly. Reading it throws if the launch is malformed. */
  readonly params: VkLaunchParams;
}

/**
 * Signs a launch as VK would, also an invalid one. Every required field has a default.
 *
 * @example
 * const { authorization } = signLaunch({ appId, appSecret }, { vk_user_id: 42 });
 */
export function signLaunch(app: VkAppOptions, overrides: VkLaunchOverrides = {}): SignedLaunch {
  const { id, key } = readApp(app);
  const { sign: ownSign, ...fields }: VkLaunchOverrides = {
    vk_access_token_settings: [],
    vk_app_id: id,
    vk_are_notifications_enabled: false,
    vk_is_app_user: true,
    vk_is_favorite: false,
    vk_language: 'ru',
    vk_platform: 'desktop_web',
    vk_ts: new Date(),
    vk_user_id: DEFAULT_USER_ID,
    ...overrides,
  };
  const signed = new Map<string, string>();
  for (const [name, value] of Object.entries(fields)) {
    if (!name.startsWith('vk_')) {
      throw new TypeError(`signLaunch: VK signs only vk_* keys, not ${JSON.stringify(name)}.`);
    }
    if (value !== undefined) signed.set(name, textOf(value));
  }
  const text = canonical([...signed]);
  const sign = 'sign' in overrides ? ownSign : hmac(key, text);
  const query = sign === undefined ? text : `${text}&sign=${encode(sign)}`;
  const options = { appId: id, appSecret: app.appSecret };
  const launch = { query, authorization: `Bearer ${query}` };
  // Not enumerable, so that spreading or printing an invalid launch does not throw.
  return Object.defineProperty(launch, 'params', {
    get: () => new VkMiniAppAuthenticator(options).getLaunchParams(query),
  }) as SignedLaunch;
}

export function textOf(value: Value): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  // By shape, because fake timers replace the Date class.
  if (typeof value === 'object' && 'getTime' in value) {
    return String(Math.floor(value.getTime() / 1000));
  }
  return String(value);
}

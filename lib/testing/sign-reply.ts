import { readApp, type VkAppOptions } from '../core/authenticator.options.js';
import { type ContactField, contactSignature } from '../core/bridge/contact.js';
import { hashText } from '../core/bridge/hash.js';
import { hmac } from '../core/signing/signature.js';
import { readKnown } from '../core/option-checks.js';
import { DEFAULT_USER_ID, textOf } from './sign-launch.js';

interface ForUser {
  /** Default: 1, as in `signLaunch`. */
  vk_user_id?: number | undefined;
}

function signContact(
  app: VkAppOptions,
  overrides: ForUser,
  field: ContactField,
  value: string,
): string {
  readKnown(overrides, ['vk_user_id', field], 'the overrides');
  const { id, key } = readApp(app);
  return contactSignature(
    { appId: id, userId: overrides.vk_user_id ?? DEFAULT_USER_ID },
    key,
    field,
    value,
  );
}

/** A reply to `VKWebAppGetPhoneNumber`, signed as VK would. */
export function signPhoneNumber(
  app: VkAppOptions,
  overrides: ForUser & { phone_number?: string | undefined } = {},
): { phone_number: string; sign: string } {
  const { phone_number = '70000000000' } = overrides;
  return { phone_number, sign: signContact(app, overrides, 'phone_number', phone_number) };
}

/** A reply to `VKWebAppGetEmail`, signed as VK would. */
export function signEmail(
  app: VkAppOptions,
  overrides: ForUser & { email?: string | undefined } = {},
): { email: string; sign: string } {
  const { email = 'user@example.org' } = overrides;
  return { email, sign: signContact(app, overrides, 'email', email) };
}

/** A reply to `VKWebAppCreateHash`, signed as VK would. `ts` is now, unless given. */
export function signHash(
  app: VkAppOptions,
  overrides: ForUser & { payload?: string | undefined; ts?: Date | number | undefined } = {},
): { sign: string; ts: number; payload?: string } {
  readKnown(overrides, ['vk_user_id', 'payload', 'ts'], 'the overrides');
  const { id, key } = readApp(app);
  const { vk_user_id: userId = DEFAULT_USER_ID, payload } = overrides;
  const ts = textOf(overrides.ts ?? new Date());
  const sign = hmac(key, hashText({ appId: id, userId }, ts, payload));
  return { sign, ts: Number(ts), ...(payload !== undefined && { payload }) };
}

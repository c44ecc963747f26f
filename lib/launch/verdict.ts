import type { KeyObject } from 'node:crypto';
import { readCredential } from './credential.js';
import { readFields, refuseUnlisted } from './fields.js';
import type { FieldName, VkLaunchParams } from './params.js';
import { type Refusal, refuse, type Unreadable } from './refusal.js';
import { hasValidSignature } from './signature.js';

export interface Settings {
  readonly keys: ReadonlyMap<number, readonly KeyObject[]>;
  readonly ttlMs: number;
  readonly allowUnknownValues: boolean;
}

/** What `verify` returns. */
export type VkVerifyResult = { readonly ok: true; readonly params: VkLaunchParams } | Refusal;

const signedButUnlisted = new WeakMap<Refusal, FieldName>();

/** The whole check, in the order of its reasons. */
export function judge(credential: unknown, settings: Settings): VkVerifyResult {
  const pairs = readCredential(credential);
  if ('reason' in pairs) return pairs;
  const fields = readFields(pairs);
  if ('reason' in fields) return fields;

  const { params, unlisted } = fields;
  const keys = settings.keys.get(params.vk_app_id);
  const isSigned = keys !== undefined && hasValidSignature(pairs, keys);
  if (unlisted && !settings.allowUnknownValues) {
    const refusal = refuseUnlisted(params, unlisted);
    if (isSigned) signedButUnlisted.set(refusal, unlisted);
    return refusal;
  }
  if (!keys) {
    return refuse('unknown_app', `vk_app_id ${params.vk_app_id} is not a configured app.`);
  }
  if (!isSigned) {
    return refuse(
      'bad_signature',
      'sign does not match: the launch was edited, or appSecret is not the secure key of this app.',
    );
  }
  return checkTime(params.vk_ts, settings.ttlMs) ?? { ok: true, params };
}

/** Reads a launch without checking its app, signature or time. */
export function parse(
  credential: unknown,
  allowUnknownValues: boolean,
): VkLaunchParams | Unreadable {
  const pairs = readCredential(credential);
  const fields = 'reason' in pairs ? pairs : readFields(pairs);
  if ('reason' in fields) return fields;
  const { params, unlisted } = fields;
  return unlisted && !allowUnknownValues ? refuseUnlisted(params, unlisted) : params;
}

/** The future side tolerates a slow server clock without letting a launch live for ever. */
export function checkTime(signedAt: Date, ttlMs: number): Refusal | undefined {
  const age = Date.now() - signedAt.getTime();
  if (Math.abs(age) <= ttlMs) return undefined;
  const limit = `ttlSeconds allows ${ttlMs / 1000}`;
  return age < 0
    ? refuse('not_yet_valid', `vk_ts is ${-age / 1000} s ahead of this server's clock; ${limit}.`)
    : refuse('expired', `vk_ts is ${age / 1000} s old; ${limit}.`);
}

/** The field for which a launch that VK really signed was refused as unlisted, if it was. */
export function unlistedFieldOf(refusal: Refusal): FieldName | undefined {
  return signedButUnlisted.get(refusal);
}

import type { KeyObject } from 'node:crypto';
import { readCredential } from './credential.js';
import { Fault, FIELD_NAMES, readFields } from './fields.js';
import { readId } from '../text/values.js';
import type { Pairs } from './pairs.js';
import type { VkLaunchParams } from './params.js';
import { lockedOut, malformed, type Refusal, refuse, type Unreadable } from './refusal.js';
import { isFresh } from '../signing/age.js';
import { hasValidSignature } from '../signing/signature.js';

export interface Settings {
  readonly keys: ReadonlyMap<number, readonly KeyObject[]>;
  readonly ttlMs: number;
  readonly allowUnknownValues: boolean;
}

/** What `verify` returns. */
export type VkVerifyResult = { readonly ok: true; readonly params: VkLaunchParams } | Refusal;

/** The whole check, in the order of its reasons. */
export function judge(credential: unknown, settings: Settings): VkVerifyResult {
  const pairs = readCredential(credential);
  if ('reason' in pairs) return pairs;
  const params = readFields(pairs, settings.allowUnknownValues);
  if (params instanceof Fault) return refuseFault(params, pairs, settings);

  const keys = settings.keys.get(params.vk_app_id);
  if (!keys) {
    return refuse('unknown_app', `vk_app_id ${params.vk_app_id} is not a configured app.`);
  }
  if (!hasValidSignature(pairs, keys)) {
    return refuse(
      'bad_signature',
      'sign does not match: the launch was edited, or appSecret is not the secure key of this app.',
    );
  }
  return checkTime(params.vk_ts, settings.ttlMs) ?? { ok: true, params };
}

// It is refused either way. The signature tells a real user's lock-out from a forgery.
function refuseFault(fault: Fault, pairs: Pairs, { keys }: Settings): Refusal {
  const refusal = malformed(fault.message);
  const appId = readId(pairs.values[FIELD_NAMES.indexOf('vk_app_id')] ?? '');
  const candidates = appId === undefined ? [...keys.values()].flat() : (keys.get(appId) ?? []);
  const isSigned = Boolean(pairs.sign) && hasValidSignature(pairs, candidates);
  return isSigned ? lockedOut(refusal, { cause: fault.field, remedy: fault.remedy }) : refusal;
}

/** Reads a launch without checking its app, signature or time. */
export function parse(
  credential: unknown,
  allowUnknownValues: boolean,
): VkLaunchParams | Unreadable {
  const pairs = readCredential(credential);
  if ('reason' in pairs) return pairs;
  const params = readFields(pairs, allowUnknownValues);
  return params instanceof Fault ? malformed(params.message) : params;
}

export function checkTime(signedAt: Date, ttlMs: number): Refusal | undefined {
  const age = Date.now() - signedAt.getTime();
  if (isFresh(age, ttlMs)) return undefined;
  const limit = `ttlSeconds allows ${ttlMs / 1000}`;
  if (!(age < 0)) return refuse('expired', `vk_ts is ${age / 1000} s old; ${limit}.`);
  const message = `vk_ts is ${-age / 1000} s ahead of this server's clock; ${limit}.`;
  const lockOut = { cause: 'clock', remedy: "Set this server's clock right." };
  return lockedOut(refuse('not_yet_valid', message), lockOut);
}

import { createSecretKey } from 'node:crypto';
import { dataOf } from '../../core/signing/canonical.js';
import { readCredential } from '../../core/launch/credential.js';
import { readTime } from '../../core/text/values.js';
import { DEFAULT_TTL_SECONDS } from '../../core/authenticator.options.js';
import type { Pairs } from '../../core/launch/pairs.js';
import type { Refusal } from '../../core/launch/refusal.js';
import { hasValidSignature } from '../../core/signing/signature.js';
import { judge, parse } from '../../core/launch/verdict.js';
import type { Environment } from '../terminal/environment.js';

/** All that can be learned of a credential. `undefined` stands for "cannot tell". */
export interface Findings {
  readonly credential: string;
  readonly environment: Environment;
  readonly pairs: Pairs | undefined;
  /** The decoded `vk_*` pairs. */
  readonly data: Record<string, string>;
  readonly signatureMatches: boolean | undefined;
  readonly ageSeconds: number | undefined;
  readonly verdict: { readonly ok: true } | Refusal | undefined;
}

export function examine(credential: string, environment: Environment): Findings {
  const read = readCredential(credential);
  const pairs = 'reason' in read ? undefined : read;
  const data = dataOf(pairs?.signedText ?? '');
  const signedAt = readTime(data.vk_ts ?? '');
  const { appSecret } = environment;
  const keys = appSecret ? [createSecretKey(appSecret, 'utf8')] : [];
  return {
    credential,
    environment,
    pairs,
    data,
    signatureMatches: pairs && appSecret ? hasValidSignature(pairs, keys) : undefined,
    ageSeconds: signedAt && Math.round((Date.now() - signedAt.getTime()) / 1000),
    verdict: verdictOf(),
  };

  // The server's own check, with its default options, as far as the environment allows.
  function verdictOf(): Findings['verdict'] {
    const params = parse(credential, false);
    if ('reason' in params) return params;
    const result = judge(credential, {
      keys: new Map([[environment.appId ?? params.vk_app_id, keys]]),
      ttlMs: DEFAULT_TTL_SECONDS * 1000,
      allowUnknownValues: false,
    });
    if (result.ok) return environment.appId ? result : undefined;
    return result.reason === 'bad_signature' && !appSecret ? undefined : result;
  }
}

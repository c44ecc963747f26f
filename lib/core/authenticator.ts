import { readOptions, type VkAuthenticatorOptions } from './authenticator.options.js';
import { verifyContact } from './bridge/contact.js';
import { verifyHash } from './bridge/hash.js';
import type { Signer } from './bridge/reply.js';
import type { VkLaunchParams } from './launch/params.js';
import { InvalidInitDataError } from './launch/refusal.js';
import { checkTime, judge, parse, type Settings, type VkVerifyResult } from './launch/verdict.js';
import { optionError, readKnown } from './option-checks.js';

/**
 * Checks launch parameters and VK Bridge's signed replies. Inject it, or use it without Nest.
 *
 * It has the methods of Python's `vk-mini-app-auth`, in camel case. That package's `ttl` is
 * `ttlSeconds` here, and its enums are strings.
 *
 * @example
 * const result = new VkMiniAppAuthenticator({ appId, appSecret }).verify(header);
 * if (result.ok) greet(result.params.vk_user_id);
 */
export class VkMiniAppAuthenticator {
  // Private, so that logging the authenticator cannot show a key.
  readonly #settings: Settings;

  constructor(options: VkAuthenticatorOptions) {
    this.#settings = readOptions(options);
  }

  /** Checks form, app id, signature and time. Never throws. */
  verify(credential: unknown): VkVerifyResult {
    return judge(credential, this.#settings);
  }

  /**
   * The params, or `null` for a wrong app, signature or time.
   * @throws InvalidInitDataError when the credential is missing or malformed.
   */
  getVerifiedLaunchParams(credential: unknown): VkLaunchParams | null {
    const result = this.verify(credential);
    if (result.ok) return result.params;
    if (result.reason !== 'missing' && result.reason !== 'malformed') return null;
    throw new InvalidInitDataError(result.message, result.reason);
  }

  /**
   * Parses only: the result is not to be trusted until `isSigned` says so.
   * @throws InvalidInitDataError when the credential is missing or malformed.
   */
  getLaunchParams(credential: unknown): VkLaunchParams {
    const params = parse(credential, this.#settings.allowUnknownValues);
    if ('reason' in params) throw new InvalidInitDataError(params.message, params.reason);
    return params;
  }

  /** Whether app id, signature and time are all good. False for an edited copy of good params. */
  isSigned(params: VkLaunchParams): boolean {
    try {
      const result = this.verify(params.getData());
      // The caller will read the typed fields, so they must be what the signed pairs say.
      return result.ok && JSON.stringify(result.params) === JSON.stringify(params);
    } catch {
      return false;
    }
  }

  /** Whether the launch is older than the TTL. Says nothing of its signature. */
  isExpired(params: VkLaunchParams): boolean {
    return checkTime(params.vk_ts, this.#settings.ttlMs)?.reason === 'expired';
  }

  /** The number in a reply to `VKWebAppGetPhoneNumber`, if VK signed it for this launch's user. */
  verifyPhoneNumber(launch: VkLaunchParams, reply: unknown): string | null {
    return verifyContact(this.#signerOf(launch), 'phone_number', reply);
  }

  /** The address in a reply to `VKWebAppGetEmail`, if VK signed it for this launch's user. */
  verifyEmail(launch: VkLaunchParams, reply: unknown): string | null {
    return verifyContact(this.#signerOf(launch), 'email', reply);
  }

  /**
   * What a reply to `VKWebAppCreateHash` holds, if VK signed it for this launch's user within
   * `maxAgeSeconds` (default: 300) of now.
   */
  verifyHash(
    launch: VkLaunchParams,
    reply: unknown,
    options: { maxAgeSeconds?: number | undefined } = {},
  ): { payload: string; ts: Date } | null {
    const { maxAgeSeconds = 300 } = readKnown(
      options,
      ['maxAgeSeconds'],
      'the options of verifyHash',
    );
    if (typeof maxAgeSeconds !== 'number' || !(maxAgeSeconds >= 0)) {
      throw optionError('maxAgeSeconds must be a number, 0 or more.');
    }
    return verifyHash(this.#signerOf(launch), reply, maxAgeSeconds);
  }

  // An optional route may have no launch, and then no key fits.
  #signerOf(launch: VkLaunchParams | undefined): Signer {
    const { vk_app_id: appId = 0, vk_user_id: userId = 0 } = launch ?? {};
    return { appId, userId, keys: this.#settings.keys.get(appId) ?? [] };
  }
}

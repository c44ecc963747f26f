import type { ExecutionContext } from '@nestjs/common';
import type { VkMiniAppAuthenticator } from '../authenticator.js';
import { malformed } from '../launch/refusal.js';
import type { VkVerifyResult } from '../launch/verdict.js';
import { RefusalLog } from './refusal.log.js';
import { Slot } from './slot.js';
import { transportOf } from '../transports/index.js';
import type { Lookup } from '../vk-auth.options.js';

/** Finds and verifies a call's credential, for one registration of the module. */
export class VkAuthVerifier {
  readonly log = new RefusalLog();
  readonly #results = new Slot<VkVerifyResult>();
  readonly #authenticator: VkMiniAppAuthenticator;
  readonly #lookup: Lookup;

  constructor(authenticator: VkMiniAppAuthenticator, lookup: Lookup) {
    this.#authenticator = authenticator;
    this.#lookup = lookup;
  }

  /** Verifies once per request, however often it is asked. */
  verify(context: ExecutionContext): VkVerifyResult {
    // getCredential may read a field's own arguments, so its result serves one call only.
    const operation = this.#lookup.getCredential
      ? undefined
      : transportOf(context).operation?.(context);
    const request = operation ?? context.getArgs();
    return this.#results.get(request) ?? this.#results.set(request, this.#verify(context));
  }

  #verify(context: ExecutionContext): VkVerifyResult {
    const { header, getCredential } = this.#lookup;
    if (!getCredential) {
      return this.#authenticator.verify(transportOf(context).credential(context, header));
    }
    let credential: unknown;
    try {
      credential = getCredential(context);
    } catch {
      // It reads what a caller sent, so a caller can make it throw, and the error may quote that.
      return malformed('getCredential threw an error.');
    }
    return this.#authenticator.verify(credential);
  }
}

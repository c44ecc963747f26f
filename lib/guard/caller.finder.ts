import type { ExecutionContext } from '@nestjs/common';
import { isObservable, lastValueFrom } from 'rxjs';
import type { VkMiniAppAuthenticator } from '../core/authenticator.js';
import type { VkLaunchParams } from '../core/launch/params.js';
import { malformed } from '../core/launch/refusal.js';
import type { VkVerifyResult } from '../core/launch/verdict.js';
import type { Transport } from '../transports/transport.js';
import type { GuardOptions } from './guard.options.js';
import type { Caller } from '../transports/caller.js';
import type { RefusalLog } from './refusal.log.js';

/** Finds out who is calling, for one registration of the module. */
export class CallerFinder {
  readonly log: RefusalLog;
  readonly loadsUser: boolean;
  readonly #authenticator: VkMiniAppAuthenticator;
  readonly #options: GuardOptions;
  readonly #byOperation = new WeakMap<object, Caller>();

  constructor(authenticator: VkMiniAppAuthenticator, options: GuardOptions, log: RefusalLog) {
    this.log = log;
    this.#authenticator = authenticator;
    this.#options = options;
    this.loadsUser = options.loadUser !== undefined;
  }

  /** Verifies once for each request, however often the guard is bound. */
  find(context: ExecutionContext, transport: Transport): Caller {
    const args = context.getArgs();
    const kept = transport.callerOf(context);
    if (kept?.finder === this && kept.args === args) return kept;

    const operation = transport.operation?.(context);
    const earlier = operation && this.#byOperation.get(operation);
    // getCredential may read a field's own arguments, so it is asked for every field.
    if (earlier && !this.#options.getCredential) return earlier;

    const result = this.#verify(context, transport);
    const launch = result.ok ? result.params : undefined;
    if (launch && launch.sign === earlier?.launch?.sign) return earlier;
    const refusal = result.ok ? undefined : result;
    const caller = { launch, refusal, loadsUser: this.loadsUser, finder: this, args };
    if (operation) this.#byOperation.set(operation, caller);
    return caller;
  }

  /** Runs `loadUser`, once for a caller. What it throws is the app's own error. */
  accepts(caller: Caller, launch: VkLaunchParams): Promise<boolean> {
    return (caller.isAccepted ??= this.#load(caller, launch));
  }

  async #load(caller: Caller, launch: VkLaunchParams): Promise<boolean> {
    const given = await this.#options.loadUser?.(launch);
    // Left unsubscribed, an Observable would pass for a user.
    const user = isObservable(given) ? await lastValueFrom(given, { defaultValue: null }) : given;
    if (user === undefined || user === null || user === false) {
      this.log.debug('user', `loadUser refused user ${launch.vk_user_id}.`);
      return false;
    }
    const emptiness = emptinessOf(user);
    if (emptiness) this.log.emptyUser(emptiness);
    caller.user = user;
    return true;
  }

  #verify(context: ExecutionContext, transport: Transport): VkVerifyResult {
    const { header, getCredential } = this.#options;
    let credential = transport.credential(context, header);
    try {
      if (getCredential) credential = getCredential(context, credential);
    } catch {
      // It reads what a caller sent, so a caller can make it throw, and the error may quote that.
      return malformed('getCredential threw an error.');
    }
    return this.#authenticator.verify(credential);
  }
}

/** Names what a query gives when it finds nobody. An app may mean it as a user, so it still passes. */
function emptinessOf(user: unknown): string | undefined {
  if (Array.isArray(user) && user.length === 0) return 'an empty array';
  if (user === 0 || user === 0n) return '0';
  return user === '' ? 'an empty string' : undefined;
}

import type { ExecutionContext } from '@nestjs/common';
import type { VkLaunchParams } from '../core/launch/params.js';
import { optionError, trimmed } from '../core/option-checks.js';

/** The guard's share of the module's options. */
export interface GivenGuardOptions {
  /** Where the guard looks, in any letter case. Default: `authorization`. */
  header?: string | undefined;
  /**
   * Gives the credential on every transport. `found` is the usual one. Must be synchronous. When a
   * socket connects, the context has the client but no message data.
   */
  getCredential?: ((context: ExecutionContext, found: unknown) => unknown) | undefined;
  /**
   * Gives the app's own user, for `@VkUser()` and `request.user`. Runs once for each call, after
   * the launch and the role have passed. May be async. `null`, `undefined` or `false` gives 403.
   */
  loadUser?: ((launch: VkLaunchParams) => unknown) | undefined;
}

export interface GuardOptions {
  /** In lower case. */
  readonly header: string;
  readonly getCredential: GivenGuardOptions['getCredential'];
  readonly loadUser: GivenGuardOptions['loadUser'];
}

export function readGuardOptions(options: GivenGuardOptions): GuardOptions {
  const { getCredential, loadUser } = options;
  const { header = 'authorization' } = { header: trimmed(options.header) };
  if (typeof header !== 'string' || !/^[\w!#$%&'*+.^`|~-]+$/.test(header)) {
    throw optionError('header must be the name of an HTTP header, such as x-vk-launch.');
  }
  for (const [name, value] of Object.entries({ getCredential, loadUser })) {
    if (value !== undefined && typeof value !== 'function') {
      throw optionError(`${name} must be a function.`);
    }
  }
  return { header: header.toLowerCase(), getCredential, loadUser };
}

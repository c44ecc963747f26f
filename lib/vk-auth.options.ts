import type { ExecutionContext, FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { VkAuthenticatorOptions } from './core/authenticator.options.js';
import type { VkLaunchParams } from './core/launch/params.js';
import { optionError, trimmed } from './core/option-checks.js';

/** The options of `VkAuthModule`. */
export interface VkAuthOptions extends VkAuthenticatorOptions {
  /** Where the guard looks, in any letter case. Default: `authorization`. */
  header?: string | undefined;
  /** Gives the credential on every transport. `found` is the usual one. Must be synchronous. */
  getCredential?: ((context: ExecutionContext, found: unknown) => unknown) | undefined;
  /**
   * Gives the app's own user, for `@VkUser()` and `request.user`. Runs once for each call, after
   * the launch and the role have passed. May be async. `null`, `undefined` or `false` gives 403.
   */
  loadUser?: ((launch: VkLaunchParams) => unknown) | undefined;
}

/** What `useClass` and `useExisting` implement. */
export interface VkAuthOptionsFactory {
  createVkAuthOptions(): VkAuthOptions | Promise<VkAuthOptions>;
}

/** Give one of `useFactory`, `useClass` and `useExisting`. */
export interface VkAuthAsyncOptions extends Pick<ModuleMetadata, 'imports'> {
  inject?: FactoryProvider['inject'];
  useFactory?: FactoryProvider<VkAuthOptions>['useFactory'];
  useClass?: Type<VkAuthOptionsFactory>;
  useExisting?: Type<VkAuthOptionsFactory> | string | symbol;
  /** `false` keeps the registration to the module that imports it. Default: true. */
  isGlobal?: boolean;
}

export interface GuardOptions {
  /** In lower case. */
  readonly header: string;
  readonly getCredential: VkAuthOptions['getCredential'];
  readonly loadUser: VkAuthOptions['loadUser'];
}

export function readGuardOptions(options: VkAuthOptions): GuardOptions {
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

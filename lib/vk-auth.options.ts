import type { ExecutionContext, FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { VkAuthenticatorOptions } from './authenticator.options.js';
import { optionError } from './option-checks.js';

/** The options of `VkAuthModule`. */
export interface VkAuthOptions extends VkAuthenticatorOptions {
  /** Where the guard looks, in any letter case. Default: `authorization`. */
  header?: string | undefined;
  /** Replaces the guard's look-up on every transport. Must be synchronous. */
  getCredential?: ((context: ExecutionContext) => unknown) | undefined;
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
}

export function readGuardOptions({
  header = 'authorization',
  getCredential,
}: VkAuthOptions): GuardOptions {
  if (typeof header !== 'string' || !/^[\w!#$%&'*+.^`|~-]+$/.test(header)) {
    throw optionError('header must be the name of an HTTP header, such as x-vk-launch.');
  }
  if (getCredential !== undefined && typeof getCredential !== 'function') {
    throw optionError('getCredential must be a function.');
  }
  return { header: header.toLowerCase(), getCredential };
}

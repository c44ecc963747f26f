import type { FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { VkAuthenticatorOptions } from './core/authenticator.options.js';
import type { GivenGuardOptions } from './guard/guard.options.js';

/** The options of `VkAuthModule`. */
export interface VkAuthOptions extends VkAuthenticatorOptions, GivenGuardOptions {}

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

import { randomUUID } from 'node:crypto';
import {
  type DynamicModule,
  Logger,
  Module,
  type Provider,
  Scope,
  type Type,
} from '@nestjs/common';
import { SetupCheck } from './boot/setup.check.js';
import { AppKeys } from './core/app-keys.js';
import { VkMiniAppAuthenticator } from './core/authenticator.js';
import { doubtsAbout, readOptions } from './core/authenticator.options.js';
import { optionError, readKnown } from './core/option-checks.js';
import { readGuardOptions } from './guard/guard.options.js';
import type { VkAuthAsyncOptions, VkAuthOptions, VkAuthOptionsFactory } from './vk-auth.options.js';
import { CallerFinder } from './guard/caller.finder.js';
import { VkLaunchGuard } from './guard/vk-launch.guard.js';
import { VkSocketAuth } from './guard/vk-socket-auth.service.js';
import { GraphqlContextIsolation } from './boot/graphql-context.js';

const OPTIONS = 'VK_AUTH_OPTIONS';
const SOURCES = ['useFactory', 'useClass', 'useExisting'] as const;

/**
 * Registers the authenticator, the guard and `VkSocketAuth`. A bad option stops the boot.
 *
 * @example
 * VkAuthModule.forRoot({ appId: 51234567, appSecret: process.env.VK_APP_SECRET })
 */
@Module({})
export class VkAuthModule {
  static forRoot(options: VkAuthOptions & Pick<VkAuthAsyncOptions, 'isGlobal'>): DynamicModule {
    const { isGlobal, ...rest } = { ...options };
    return VkAuthModule.forRootAsync({ isGlobal, useFactory: () => rest });
  }

  static forRootAsync(options: VkAuthAsyncOptions): DynamicModule {
    readKnown(
      options,
      ['imports', 'inject', ...SOURCES, 'isGlobal'],
      'the argument of forRootAsync',
    );
    const { imports = [], isGlobal = true } = options;
    if (typeof isGlobal !== 'boolean') throw optionError('isGlobal must be true or false.');
    return {
      module: VkAuthModule,
      global: isGlobal,
      imports,
      providers: [
        ...optionsProviders(options),
        // Nest 10 merges registrations that look alike, and then one app's key would serve both.
        { provide: 'VK_AUTH_REGISTRATION', useValue: randomUUID() },
        {
          provide: VkMiniAppAuthenticator,
          inject: [OPTIONS],
          useFactory: createAuthenticator,
        },
        ...forGuards(
          CallerFinder,
          (given, authenticator) => new CallerFinder(authenticator, readGuardOptions(given)),
        ),
        ...forGuards(AppKeys, (given) => new AppKeys(readOptions(given))),
        VkLaunchGuard,
        VkSocketAuth,
        SetupCheck,
        GraphqlContextIsolation,
      ],
      exports: [VkMiniAppAuthenticator, AppKeys, CallerFinder, VkLaunchGuard, VkSocketAuth],
    };
  }
}

function createAuthenticator(options: VkAuthOptions): VkMiniAppAuthenticator {
  const authenticator = new VkMiniAppAuthenticator(options);
  for (const doubt of doubtsAbout(options)) {
    new Logger(VkAuthModule.name).warn(`This will refuse every launch from VK: ${doubt}`);
  }
  return authenticator;
}

// One instance behind a transient provider, because Nest 10 looks past a ready provider and settles
// on a global module's. A feature module's guard would then check for the global registration's apps.
function forGuards<Value>(
  type: Type<Value>,
  create: (options: VkAuthOptions, authenticator: VkMiniAppAuthenticator) => Value,
): Provider[] {
  const one = Symbol(type.name);
  return [
    { provide: one, inject: [OPTIONS, VkMiniAppAuthenticator], useFactory: create },
    { provide: type, scope: Scope.TRANSIENT, inject: [one], useFactory: (value: Value) => value },
  ];
}

function optionsProviders(options: VkAuthAsyncOptions): Provider[] {
  const { useFactory, useClass, useExisting, inject = [] } = options;
  const factory = useClass ?? useExisting;
  if (SOURCES.filter((source) => options[source] !== undefined).length === 1) {
    if (typeof useFactory === 'function') return [{ provide: OPTIONS, inject, useFactory }];
    if (factory) {
      const create = (source: VkAuthOptionsFactory): unknown => source.createVkAuthOptions();
      const provider = { provide: OPTIONS, inject: [factory], useFactory: create };
      return useClass ? [useClass, provider] : [provider];
    }
  }
  throw optionError('forRootAsync needs exactly one of useFactory, useClass and useExisting.');
}

import { randomUUID } from 'node:crypto';
import {
  type DynamicModule,
  Inject,
  Logger,
  Module,
  type NestModule,
  type Provider,
} from '@nestjs/common';
import { GraphqlContextIsolation } from './boot/graphql-context.js';
import { REGISTRATION, type Registration } from './boot/registrations.check.js';
import { SetupCheck } from './boot/setup.check.js';
import { AppKeys } from './core/app-keys.js';
import { VkMiniAppAuthenticator } from './core/authenticator.js';
import { doubtsAbout, readOptions } from './core/authenticator.options.js';
import { optionError, readKnown } from './core/option-checks.js';
import { readGuardOptions } from './guard/guard.options.js';
import type { VkAuthAsyncOptions, VkAuthOptions, VkAuthOptionsFactory } from './vk-auth.options.js';
import { CallerFinder } from './guard/caller.finder.js';
import { RefusalLog } from './guard/refusal.log.js';
import { VkLaunchGuard } from './guard/vk-launch.guard.js';
import { VkSocketAuth } from './guard/vk-socket-auth.service.js';
import { Warnings } from './guard/warnings.js';

const OPTIONS = 'VK_AUTH_OPTIONS';
const SOURCES = ['useFactory', 'useClass', 'useExisting'] as const;
const INJECTABLES = [VkMiniAppAuthenticator, VkLaunchGuard, VkSocketAuth];

// Nest 10 looks past a provider that a module exports itself, and settles on a global module's. A
// feature would then check for another registration's apps. It does stop at a re-exported one.
@Module({})
class VkAuthProviders implements NestModule {
  // Nest's preview mode injects nothing.
  constructor(@Inject(SetupCheck) private readonly check?: SetupCheck) {}

  configure(): void {
    this.check?.beforeRouting();
  }
}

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
    // So that app.select() finds each part in the registration itself.
    const parts = INJECTABLES.map((type) => ({ type, alias: Symbol(type.name) }));
    const providers: DynamicModule = {
      module: VkAuthProviders,
      imports,
      providers: [
        ...optionsProviders(options),
        { provide: REGISTRATION, useValue: { id: randomUUID(), isGlobal } satisfies Registration },
        Warnings,
        {
          provide: VkMiniAppAuthenticator,
          inject: [OPTIONS, Warnings],
          useFactory: createAuthenticator,
        },
        {
          provide: CallerFinder,
          inject: [OPTIONS, VkMiniAppAuthenticator, Warnings],
          useFactory: createFinder,
        },
        {
          provide: AppKeys,
          inject: [OPTIONS],
          useFactory: (given) => new AppKeys(readOptions(given)),
        },
        VkLaunchGuard,
        VkSocketAuth,
        SetupCheck,
        GraphqlContextIsolation,
        ...parts.map(({ type, alias }) => ({ provide: alias, useExisting: type })),
      ],
      exports: [
        ...INJECTABLES,
        AppKeys,
        CallerFinder,
        Warnings,
        ...parts.map(({ alias }) => alias),
      ],
    };
    return {
      module: VkAuthModule,
      global: isGlobal,
      imports: [providers],
      providers: parts.map(({ type, alias }) => ({ provide: type, useExisting: alias })),
      exports: [VkAuthProviders],
    };
  }
}

function createAuthenticator(options: VkAuthOptions, warnings: Warnings): VkMiniAppAuthenticator {
  const authenticator = new VkMiniAppAuthenticator(options);
  for (const doubt of doubtsAbout(options)) {
    const warning = `This will refuse every launch from VK: ${doubt}`;
    warnings.once(new Logger(VkAuthModule.name), doubt, warning);
  }
  return authenticator;
}

function createFinder(
  options: VkAuthOptions,
  authenticator: VkMiniAppAuthenticator,
  warnings: Warnings,
): CallerFinder {
  return new CallerFinder(authenticator, readGuardOptions(options), new RefusalLog(warnings));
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

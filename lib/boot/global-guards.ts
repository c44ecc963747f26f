// Each global guard that the user wrote. Nest's own lists leave out those that it has dropped.
import { APP_GUARD, type ApplicationConfig, type ModulesContainer } from '@nestjs/core';
import { providersOf } from './dependencies.js';
import type { Wrapper } from './handlers.js';

export interface GlobalGuards {
  /** Each `APP_GUARD` that Nest makes once. */
  readonly singletons: Wrapper[];
  /** Each `APP_GUARD` that is declared request-scoped or transient. */
  readonly scoped: Wrapper[];
  /** What Nest runs for the singletons, and what `useGlobalGuards` was given. */
  readonly instances: unknown[];
}

export function globalGuardsOf(
  modules: ModulesContainer,
  config: ApplicationConfig | undefined,
): GlobalGuards {
  return {
    singletons: providersOf(modules).filter(isAppGuard),
    scoped: providersOf(modules, 'injectables').filter(isAppGuard),
    instances: config?.getGlobalGuards() ?? [],
  };
}

// Nest adds an id to the token, so that there can be several.
const isAppGuard = ({ token }: Wrapper): boolean =>
  typeof token === 'string' && token.startsWith(`${APP_GUARD} `);

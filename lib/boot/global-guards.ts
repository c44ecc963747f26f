// Each global guard that the user wrote. Nest's own lists leave out those that it has dropped.
import { APP_GUARD, ModuleRef, type ModulesContainer } from '@nestjs/core';
import { VkMiniAppAuthenticator } from '../core/authenticator.js';
import { isLaunchGuard } from '../policy/binding.js';
import { providersOf, treeOf } from './dependencies.js';
import type { App } from './handlers.js';
import type { Wrapper } from './nest-internals.js';

/** Each `APP_GUARD` among the singletons, or among those declared request-scoped or transient. */
export const appGuardsOf = (modules: ModulesContainer, kind: 'plain' | 'scoped'): Wrapper[] =>
  providersOf(modules, kind === 'plain' ? 'providers' : 'injectables').filter(
    // Nest adds an id to the token, so that there can be several.
    ({ token }) => typeof token === 'string' && token.startsWith(`${APP_GUARD} `),
  );

type ByKind = Record<'plain' | 'scoped', unknown[]>;

/** The launch guards themselves: instances, and the classes that an alias or a factory passes on. */
export const launchGuardsOf = ({ modules, config }: App): ByKind => ({
  plain: config?.getGlobalGuards().filter(isLaunchGuard) ?? [],
  scoped: appGuardsOf(modules, 'scoped')
    .flatMap((one) => (one.isNotMetatype ? treeOf(one) : [one]).map(({ metatype }) => metatype))
    .filter(isLaunchGuard),
});

/** Those of the app's own that call ours, or may fetch it. */
export function ownGuardsOf({ modules, config }: App): ByKind {
  const mayCheck = (guard: Wrapper): boolean =>
    checksLaunches(guard) || treeOf(guard).some(({ token }) => token === ModuleRef);
  const given = new Set<unknown>(config?.getGlobalGuards().filter(Boolean));
  const plain = providersOf(modules).filter((one) => given.has(one.instance) && mayCheck(one));
  return { plain, scoped: appGuardsOf(modules, 'scoped').filter(mayCheck) };
}

/** Also a guard of the app's own that calls ours, or the authenticator. */
export const checksLaunches = (guard: Wrapper): boolean =>
  treeOf(guard).some((one) => one.token === VkMiniAppAuthenticator || isLaunchGuard(one.metatype));

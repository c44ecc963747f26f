// What a provider has injected, as Nest recorded it. Its instance cannot tell: a request-scoped
// provider has none at boot.
import type { ModulesContainer } from '@nestjs/core';
import { isLaunchGuard } from '../policy/binding.js';
import type { Wrapper } from './handlers.js';

interface Injected {
  key: string | symbol;
  wrapper: Wrapper;
}

export const providersOf = (
  modules: ModulesContainer,
  kind: 'providers' | 'injectables' | 'controllers' | 'middlewares' = 'providers',
): Wrapper[] => [...modules.values()].flatMap((module) => [...module[kind].values()]);

export function propertiesOf(provider: Wrapper): Injected[] {
  const properties = provider.getPropertiesMetadata() as Injected[] | undefined;
  return properties ?? [];
}

/** The provider itself, and all that it injects at any depth. */
export function treeOf(provider: Wrapper): Wrapper[] {
  const tree = new Set([provider]);
  for (const one of tree) {
    // An optional dependency that is absent leaves a hole.
    const parameters = (one.getCtorMetadata() as (Wrapper | undefined)[] | undefined) ?? [];
    for (const next of [...parameters, ...propertiesOf(one).map(({ wrapper }) => wrapper)]) {
      if (next) tree.add(next);
    }
  }
  return [...tree];
}

/** The class of the launch guard that a provider is, or that an alias or a factory passes on. */
export const launchGuardOf = (provider: Wrapper): unknown =>
  (provider.isNotMetatype ? treeOf(provider) : [provider])
    .map(({ metatype }) => metatype)
    .find(isLaunchGuard);

// What a provider injects, as it declares it. A request-scoped one has no instance at boot, and
// from Nest 11.1.20 no record of its dependencies either.
import type { InjectionToken } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { NestModule, Wrapper } from './nest-internals.js';

export const providersOf = (
  modules: ModulesContainer,
  kind: 'providers' | 'injectables' | 'controllers' | 'middlewares' = 'providers',
): Wrapper[] => [...modules.values()].flatMap((module) => [...module[kind].values()]);

/** The provider itself, and all that it injects at any depth. */
export function treeOf(provider: Wrapper): Wrapper[] {
  const tree = new Set([provider]);
  for (const one of tree) {
    for (const token of tokensOf(one)) tree.add(find(token as InjectionToken, one.host) ?? one);
  }
  return [...tree];
}

function tokensOf({ inject, metatype }: Wrapper): unknown[] {
  const read = <T>(key: string): T[] => (Reflect.getMetadata(key, metatype ?? {}) ?? []) as T[];
  const all: unknown[] = [...(inject ?? read('design:paramtypes'))];
  const named = read<{ index: number; param: unknown }>('self:paramtypes');
  for (const { index, param } of named) all[index] = param;
  all.push(...read<{ type: unknown }>('self:properties_metadata').map(({ type }) => type));
  return all.map((one) => {
    const box = one as { token?: unknown; forwardRef?(): unknown } | null;
    return typeof one === 'object' ? (box?.forwardRef?.() ?? box?.token) : one;
  });
}

function find(token: InjectionToken, host?: NestModule): Wrapper | undefined {
  const visible = new Set(host && [host]);
  for (const module of visible) {
    const provider = module.providers.get(token);
    if (provider && (module === host || module.exports.has(token))) return provider;
    for (const next of module.imports) {
      if (module === host || module.exports.has(next.metatype)) visible.add(next);
    }
  }
  return undefined;
}

// @nestjs/graphql is optional and cannot be imported, so its parts are found by name.
import type { ModulesContainer } from '@nestjs/core';
import type { NestModule } from './nest-internals.js';

export const GRAPHQL_OPTIONS = 'GqlModuleOptions';

/** Each `GraphQLModule` of the app. */
export function endpointsOf(modules: ModulesContainer): NestModule[] {
  return [...modules.values()].filter(({ providers }) => providers.has(GRAPHQL_OPTIONS));
}

/** The endpoint's provider that has this method. Without one, nothing can be vouched for. */
export function providerWith(endpoint: NestModule, method: string): object {
  for (const [token, { instance }] of endpoint.providers) {
    const isClass = typeof token === 'function';
    if (isClass && typeof (instance as Record<string, unknown> | null)?.[method] === 'function') {
      return instance as object;
    }
  }
  throw new Error(
    `nestjs-vk-auth: this version of @nestjs/graphql is not supported (no ${method}).`,
  );
}

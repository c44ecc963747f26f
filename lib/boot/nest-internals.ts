// All that we use of Nest and that it does not promise, apart from its decorators' metadata keys:
// - A module: controllers, providers, injectables, middlewares, imports, exports, metatype,
//   hasProvider, addProvider.
// - A provider's wrapper: token, name, metatype, instance, inject, host, isAlias, isNotMetatype,
//   isTransient, isDependencyTreeStatic, getEnhancersMetadata, getPropertiesMetadata.
// - ApplicationConfig: getGlobalGuards, getIoAdapter. The token of an APP_GUARD.
// - GraphQL: the token GqlModuleOptions, getAllCtors, mergeDefaultOptions.
// - ExecutionContextHost, which VkSocketAuth imports by its path to describe a connection.
// - A message's list of arguments, to which transports/message.ts adds the caller. Nest must pass
//   that same list on from the guard, and read a socket's pattern from its end.
// - The names below. Nest does not tell its version, so each guess goes by what came with a change.
import * as common from '@nestjs/common';
import { ExternalContextCreator, ModuleRef, type ModulesContainer } from '@nestjs/core';

export type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;
export type Wrapper = NonNullable<ReturnType<NestModule['providers']['get']>>;

/** From Nest 12, a gateway can be request-scoped, and gets the global guards. */
export const IS_NEST_12 = 'StandardSchemaValidationPipe' in common;

/** From 11.2.10 and 12.2, Nest looks for a resolver's guards in the module that lists it. */
export const KNOWS_RESOLVER_MODULE = 'getHostModuleKey' in ExternalContextCreator.prototype;

/** The same releases run a scoped guard on every kind of handler, even in a singleton. */
export const RUNS_ALL_SCOPED_GUARDS = KNOWS_RESOLVER_MODULE;

/** 11.2.8, 11.2.9 and 12.1.3 already do that on some kinds of handler. */
export const runsSomeScopedGuards = ({ providers }: NestModule): boolean =>
  RUNS_ALL_SCOPED_GUARDS ||
  'loadEnhancers' in (providers.get(ModuleRef)?.instance as { injector: object }).injector;

// @nestjs/graphql is optional and cannot be imported, so its parts are found by name.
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

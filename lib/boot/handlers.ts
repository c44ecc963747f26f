// Every handler of an app, and what Nest does about guards there. For the check at boot.
import type { Type } from '@nestjs/common';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import {
  endpointsOf,
  GRAPHQL_OPTIONS,
  type NestModule,
  providerWith,
} from './graphql-endpoints.js';
import { RESOLVERS_KNOW_THEIR_MODULE } from './nest-version.js';

type Method = () => unknown;

export interface Handler {
  readonly type: Type;
  readonly name: string;
  /** As the class declares it. */
  readonly method: Method;
  /** The function whose metadata Nest reads. */
  readonly called: Method;
  /** Where Nest looks for the instance of a guard. */
  readonly module: NestModule | undefined;
  readonly isField?: boolean;
  readonly hasGuardsOff?: boolean;
  readonly isGateway?: boolean;
}

const ROOT_TYPES: unknown[] = ['Query', 'Mutation', 'Subscription'];

const has = (key: string, target: object): boolean =>
  Reflect.getMetadata(key, target) !== undefined;

export function* handlersOf(modules: ModulesContainer): Generator<Handler> {
  for (const module of modules.values()) {
    for (const { instance } of module.controllers.values()) {
      for (const handler of methodsOf(instance, module)) {
        if (!has('path', handler.method) && !has('microservices:pattern', handler.method)) continue;
        yield {
          ...handler,
          called: (instance as Record<string, Method>)[handler.name] ?? handler.method,
        };
      }
    }
    for (const { instance, metatype, isNotMetatype } of module.providers.values()) {
      if (isNotMetatype || !metatype || !has('websockets:is_gateway', metatype)) continue;
      for (const handler of methodsOf(instance, module)) {
        if (!has('websockets:message_mapping', handler.method)) continue;
        yield { ...handler, isGateway: true };
      }
    }
  }
  for (const endpoint of endpointsOf(modules)) yield* resolversOf(endpoint, [...modules.values()]);
}

function* resolversOf(endpoint: NestModule, modules: NestModule[]): Generator<Handler> {
  const { gateway, fieldResolverEnhancers } = endpoint.providers.get(GRAPHQL_OPTIONS)?.instance as {
    gateway?: unknown;
    fieldResolverEnhancers?: string[];
  };
  if (gateway) return; // It serves other servers' resolvers.
  const explorer = providerWith(endpoint, 'getAllCtors') as { getAllCtors(): unknown[] };
  const served = new Set(explorer.getAllCtors());

  for (const host of modules) {
    for (const { instance, isAlias } of host.providers.values()) {
      const type = (instance as object | null | undefined)?.constructor;
      if (isAlias || !type || !served.has(type)) continue;
      const module = RESOLVERS_KNOW_THEIR_MODULE
        ? host
        : modules.find((one) => one.hasProvider(type));
      for (const handler of methodsOf(instance, module)) {
        const { method, name } = handler;
        const parent: unknown =
          Reflect.getMetadata('graphql:resolver_type', method) ??
          Reflect.getMetadata('graphql:resolver_type', type);
        // __resolveType gives only a type's name, and no setting makes Nest guard it.
        if (parent === undefined || name === '__resolveType') continue;
        const isField = has('graphql:resolve_property', method);
        if (ROOT_TYPES.includes(parent)) yield handler;
        else if (isField || has('graphql:resolve_reference', method)) {
          yield { ...handler, isField, hasGuardsOff: !fieldResolverEnhancers?.includes('guards') };
        }
      }
    }
  }
}

function methodsOf(instance: unknown, module: NestModule | undefined): Handler[] {
  if (typeof instance !== 'object' || instance === null) return [];
  const prototype = Reflect.getPrototypeOf(instance) as Record<string, Method> | null;
  const type = instance.constructor as Type;
  return new MetadataScanner().getAllMethodNames(prototype).flatMap((name) => {
    const method = prototype?.[name];
    return method ? [{ type, name, method, called: method, module }] : [];
  });
}

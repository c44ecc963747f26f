// Every handler of an app, and what Nest does about guards there. For the check at boot.
import type { Type } from '@nestjs/common';
import { type ApplicationConfig, MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { launchGuardsOn } from '../policy/binding.js';
import { type Policy, policyOf } from '../policy/policy.js';
import {
  endpointsOf,
  GRAPHQL_OPTIONS,
  KNOWS_RESOLVER_MODULE,
  type NestModule,
  providerWith,
  type Wrapper,
} from './nest-internals.js';

export type Method = () => unknown;

/** What each check is given. */
export interface App {
  readonly modules: ModulesContainer;
  readonly config: ApplicationConfig | undefined;
  readonly handlers: Handler[];
  readonly serves: (handler: Handler) => boolean;
}

export interface Handler {
  readonly type: Type;
  readonly name: string;
  /** As the class declares it. */
  readonly method: Method;
  /** The function whose metadata Nest reads. */
  readonly called: Method;
  /** The module that lists the class. */
  readonly host: NestModule;
  /** Where Nest looks for the instance of a guard. */
  readonly module: NestModule | undefined;
  readonly wrapper: Wrapper;
  readonly isController?: boolean;
  readonly isField?: boolean;
  readonly hasGuardsOff?: boolean;
  readonly isGateway?: boolean;
}

/** The remedy where Nest finds no guard for a class, because of how it is provided. */
export const LIST_THE_CLASS =
  'list the class itself in providers, without useFactory, useValue or useClass.';

export const placeOf = ({ type, name }: Pick<Handler, 'type' | 'name'>): string =>
  `${type.name}.${name}`;

export const policyFor = ({ type, method }: Pick<Handler, 'type' | 'method'>): Policy =>
  policyOf({ getClass: () => type, getHandler: () => method });

/** What the handler's module holds for the launch guards that `@UseGuards` binds to it. */
export const guardsOf = ({ type, method, module }: Handler): Wrapper[] =>
  [...launchGuardsOn(type), ...launchGuardsOn(method)].flatMap(
    (guard) => module?.injectables.get(guard as Type) ?? [],
  );

const ROOT_TYPES: unknown[] = ['Query', 'Mutation', 'Subscription'];

const has = (key: string, target: object): boolean =>
  Reflect.getMetadata(key, target) !== undefined;

/** Another library serves this route of a controller itself, and runs no guard. */
export const isForeign = (method: object): boolean =>
  has('nestia/WebSocketRoute', method) || has('nestia/McpRoute', method);

export const isRoute = (method: object): boolean =>
  has('path', method) || has('microservices:pattern', method) || isForeign(method);

export const isGateway = (type: object): boolean => has('websockets:is_gateway', type);

/** Nest serves no gateway that a factory makes. */
export const isGatewayClass = ({ metatype, isNotMetatype }: Wrapper): boolean =>
  !isNotMetatype && !!metatype && isGateway(metatype);

export const isMessage = (method: object): boolean => has('websockets:message_mapping', method);

// @Resolver() with no argument sets it to undefined.
export const isResolver = (type: object): boolean =>
  Reflect.hasMetadata('graphql:resolver_type', type);

/** Whether or not an endpoint serves it. */
export const resolves = (method: object): boolean =>
  ['resolver_type', 'resolve_property', 'resolve_reference'].some((key) =>
    has(`graphql:${key}`, method),
  );

export function listHandlers({ modules, handlers }: App): void {
  const all = [...modules.values()];
  for (const module of all) {
    for (const controller of module.controllers.values()) {
      for (const handler of methodsOf(controller, module)) {
        if (!isRoute(handler.method)) continue;
        const called = (controller.instance as Record<string, Method>)[handler.name];
        handlers.push({ ...handler, isController: true, called: called ?? handler.method });
      }
    }
    for (const provider of [...module.providers.values()].filter(isGatewayClass)) {
      for (const handler of methodsOf(provider, module)) {
        if (isMessage(handler.method)) handlers.push({ ...handler, isGateway: true });
      }
    }
  }
  for (const endpoint of endpointsOf(modules)) listResolvers(endpoint, all, handlers);
}

function listResolvers(endpoint: NestModule, modules: NestModule[], handlers: Handler[]): void {
  const { gateway, fieldResolverEnhancers } = endpoint.providers.get(GRAPHQL_OPTIONS)?.instance as {
    gateway?: unknown;
    fieldResolverEnhancers?: string[];
  };
  if (gateway) return; // It serves other servers' resolvers.
  const explorer = providerWith(endpoint, 'getAllCtors') as { getAllCtors(): unknown[] };
  const served = new Set(explorer.getAllCtors());

  for (const host of modules) {
    for (const provider of host.providers.values()) {
      const { instance, isAlias } = provider;
      const type = (instance as object | null | undefined)?.constructor;
      if (isAlias || !type || !served.has(type)) continue;
      const module = KNOWS_RESOLVER_MODULE ? host : modules.find((one) => one.hasProvider(type));
      for (const handler of methodsOf(provider, host)) {
        const { method, name } = handler;
        const parent: unknown =
          Reflect.getMetadata('graphql:resolver_type', method) ??
          Reflect.getMetadata('graphql:resolver_type', type);
        // __resolveType gives only a type's name, and no setting makes Nest guard it.
        if (parent === undefined || name === '__resolveType') continue;
        const isField = has('graphql:resolve_property', method);
        if (ROOT_TYPES.includes(parent)) handlers.push({ ...handler, module });
        else if (isField || has('graphql:resolve_reference', method)) {
          const hasGuardsOff = !fieldResolverEnhancers?.includes('guards');
          handlers.push({ ...handler, module, isField, hasGuardsOff });
        }
      }
    }
  }
}

function methodsOf(wrapper: Wrapper, host: NestModule): Handler[] {
  const { instance } = wrapper;
  if (typeof instance !== 'object' || instance === null) return [];
  const prototype = Reflect.getPrototypeOf(instance) as Record<string, Method> | null;
  const type = instance.constructor as Type;
  return new MetadataScanner().getAllMethodNames(prototype).flatMap((name) => {
    const method = prototype?.[name];
    return method ? [{ type, host, module: host, wrapper, name, method, called: method }] : [];
  });
}

// Nest's drivers before 14.2.2, and Mercurius itself, write the request into the object that the
// app's `context` gives. If that is one object for all, later callers become the first one.
import { Inject, Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { endpointsOf, providerWith } from './graphql-endpoints.js';

type Options = Record<string, unknown>;

interface Driver {
  mergeDefaultOptions(options: Options, ...rest: unknown[]): unknown;
}

const HOOK = 'VK_AUTH_GRAPHQL_CONTEXT';

/** Gives each GraphQL call a context object of its own. */
@Injectable()
export class GraphqlContextIsolation {
  constructor(@Inject(ModulesContainer) modules: ModulesContainer) {
    for (const endpoint of endpointsOf(modules)) {
      if (endpoint.providers.has(HOOK)) continue;
      // Our own hook could come after GraphQLModule's. Those of its own providers come before it.
      const onModuleInit = (): void => {
        const driver = providerWith(endpoint, 'mergeDefaultOptions') as Driver;
        const merge = driver.mergeDefaultOptions.bind(driver);
        driver.mergeDefaultOptions = (options, ...rest) => merge(isolateAll(options), ...rest);
      };
      endpoint.addProvider({ provide: HOOK, useValue: { onModuleInit } });
    }
  }
}

// The endpoint's own option, and those of Mercurius's and Apollo's subscriptions.
function isolateAll(options: Options): Options {
  const all = { ...options };
  if (all.context) all.context = isolate(all.context);
  for (const name of ['subscription', 'subscriptions', 'graphql-ws']) {
    const inner = all[name];
    if (typeof inner === 'object' && inner !== null) all[name] = isolateAll(inner as Options);
  }
  return all;
}

function isolate(context: unknown): (...args: unknown[]) => unknown {
  return (...args) => {
    if (typeof context !== 'function') return ownContext(context, args[0], true);
    const given = (context as (...all: unknown[]) => unknown)(...args);
    // No await for a plain result: the function may write the next call into the same object.
    return isThenable(given)
      ? given.then((value) => ownContext(value, args[0], false))
      : ownContext(given, args[0], false);
  };
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';

/** For each object that an app has given: the one request or connection, or `null` for several. */
const users = new WeakMap<object, unknown>();

function ownContext(given: unknown, source: unknown, isConstant: boolean): unknown {
  if (typeof given !== 'object' || given === null) return given;
  const isShared = users.has(given) && users.get(given) !== source;
  users.set(given, isShared ? null : source);

  const prototype = Reflect.getPrototypeOf(given);
  const isInstance = prototype !== null && Reflect.getPrototypeOf(prototype) !== null;
  // A copy would have no private fields, and an instance is nearly always made for its call.
  if (isInstance && !isShared && !isConstant) return given;

  const copy = Object.assign(Object.create(prototype) as Options, given);
  if (isShared) {
    // They may be another caller's. The driver puts this caller's in.
    delete copy.req;
    delete copy.reply;
    delete copy.connectionParams;
  }
  return copy;
}

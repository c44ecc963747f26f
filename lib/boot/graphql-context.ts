import { Inject, Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { isolate } from '../transports/graphql-own-context.js';
import { endpointsOf, providerWith } from './nest-internals.js';

type Options = Record<string, unknown>;
type Driver = Record<'mergeDefaultOptions', (options: Options, ...rest: unknown[]) => unknown>;

const HOOK = 'VK_AUTH_GRAPHQL_CONTEXT';

/** Passes every `context` option of the app's GraphQL drivers through `isolate`. */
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

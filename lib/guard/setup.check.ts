import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { MetadataScanner, ModulesContainer } from '@nestjs/core';
import { optionError } from '../option-checks.js';
import { policyOf } from './policy.js';

// The keys of @nestjs/graphql, which is optional and so cannot be imported.
const GRAPHQL_OPTIONS = 'GqlModuleOptions';
const FIELD_RESOLVER = ['graphql:resolve_property', 'graphql:resolve_reference'];

/** Stops the boot where Nest would run a `@VkGroupRole` field resolver without its guard. */
@Injectable()
export class FieldRoleCheck implements OnModuleInit {
  constructor(@Inject(ModulesContainer) private readonly modules: ModulesContainer) {}

  onModuleInit(): void {
    const providers = [...this.modules.values()].flatMap((module) => [
      ...module.providers.values(),
    ]);
    const endpoints = providers
      .filter(({ token }) => token === GRAPHQL_OPTIONS)
      .map(({ instance }) => instance as { fieldResolverEnhancers?: string[] });
    if (endpoints.length === 0) return;
    if (endpoints.some((options) => options.fieldResolverEnhancers?.includes('guards'))) return;

    for (const { metatype, inject } of providers) {
      const field = metatype && !inject ? findRoleField(metatype) : undefined;
      if (field) {
        throw optionError(
          `Nest would not enforce @VkGroupRole on the field resolver ${field}. ` +
            "Set fieldResolverEnhancers: ['guards'] in GraphQLModule.",
        );
      }
    }
  }
}

function findRoleField(type: { name: string; prototype: unknown }): string | undefined {
  const prototype = type.prototype as Record<string, { name: string }>;
  const name = new MetadataScanner().getAllMethodNames(prototype).find((method) => {
    const handler = prototype[method] ?? type;
    const isField = FIELD_RESOLVER.some((key) => Reflect.getMetadata(key, handler));
    return (
      isField && typeof policyOf({ getHandler: () => handler, getClass: () => type }) === 'object'
    );
  });
  return name && `${type.name}.${name}`;
}

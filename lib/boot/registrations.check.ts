// With two registrations, a route can check for the app of the one that was not meant.
import type { ModulesContainer } from '@nestjs/core';
import { propertiesOf } from './dependencies.js';
import type { Handler } from './handlers.js';
import { guardsOf } from './scope.check.js';

/** The token of a provider that each registration has. */
export const REGISTRATION = 'VK_AUTH_REGISTRATION';

export interface Registration {
  /** Nest 10 merges modules that look alike, and then one app's key would serve both. */
  readonly id: string;
  readonly isGlobal: boolean;
}

/** Each way in which this app's registrations can be mistaken for each other. */
export function mixUps(modules: ModulesContainer, handlers: Handler[]): string[] {
  const globals = [...modules.values()].filter(
    ({ providers }) =>
      (providers.get(REGISTRATION)?.instance as Registration | undefined)?.isGlobal,
  );
  return [
    ...(globals.length > 1
      ? [`${globals.length} are global, and most modules get the first. Set isGlobal: false.`]
      : []),
    ...handlers
      .filter((handler) => finderOf(handler) !== finderOf({ ...handler, module: handler.host }))
      .map(
        ({ type }) => `${type.name} is listed under two, and this Nest guards it with the first.`,
      ),
  ];
}

// The provider and not its instance, which a request-scoped guard does not have yet.
function finderOf(handler: Handler): unknown {
  const injected = guardsOf(handler).flatMap(propertiesOf);
  return injected.find(({ key }) => key === 'vkCallerFinder')?.wrapper;
}

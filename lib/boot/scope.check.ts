// Nest makes a request-scoped or transient guard anew for each use. Where it misses that, it calls
// a guard with nothing injected, and every call gets a 500. Or it drops the guard without a word.
import type { Type } from '@nestjs/common';
import { isLaunchGuard, launchGuardsOn } from '../policy/binding.js';
import type { Handler, Wrapper } from './handlers.js';
import { RUNS_TRANSIENT_GUARDS } from './nest-version.js';

/** Whether this instance of the guard has none of the module's parts. */
export const isHollow = (guard: unknown): boolean =>
  isLaunchGuard(guard) && !Reflect.get(guard as object, 'vkCallerFinder');

/** What the handler's module holds for the launch guards that `@UseGuards` binds to it. */
export const guardsOf = ({ type, method, module }: Handler): Wrapper[] =>
  [...launchGuardsOn(type), ...launchGuardsOn(method)].flatMap(
    (guard) => module?.injectables.get(guard as Type) ?? [],
  );

/** Whether Nest made the handler's class once, though its guard must be made for each call. */
export const missesScope = (handler: Handler): boolean =>
  handler.isStatic &&
  guardsOf(handler).some((guard) => !guard.isDependencyTreeStatic() && isHollow(guard.instance));

/** The names of the transient guards that this Nest would drop, or run hollow. */
export function lostTransientGuards(handlers: Handler[], globals: Wrapper[]): string[] {
  if (RUNS_TRANSIENT_GUARDS) return [];
  const bound = handlers.filter(({ isStatic }) => isStatic).flatMap(guardsOf);
  return [...globals, ...bound.filter(({ instance }) => isHollow(instance))]
    .filter((guard) => guard.isTransient && guard.isDependencyTreeStatic())
    .map(({ instance }) => (instance as object).constructor.name);
}

// A request-scoped provider behind the module's options makes the guard request-scoped too. Where
// Nest misses that, it calls a guard with nothing injected, and every call gets a 500.
import { isLaunchGuard, launchGuardsOn } from '../policy/binding.js';
import type { Handler } from './handlers.js';

/** Whether this instance of the guard has none of the module's parts. */
export const isHollow = (guard: unknown): boolean =>
  isLaunchGuard(guard) && !Reflect.get(guard as object, 'vkCallerFinder');

/** Whether Nest made the handler's class once, though its guard must be made for each call. */
export function missesScope({ type, method, module, isStatic }: Handler): boolean {
  return (
    isStatic &&
    [...launchGuardsOn(type), ...launchGuardsOn(method)].some((guard) => {
      const wrapper = module?.injectables.get(guard as typeof type);
      return wrapper && !wrapper.isDependencyTreeStatic() && isHollow(wrapper.instance);
    })
  );
}

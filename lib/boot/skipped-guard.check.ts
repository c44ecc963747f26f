import { launchGuardsOn } from '../policy/binding.js';
import type { Policy } from '../policy/policy.js';
import { type Handler, LIST_THE_CLASS, placeOf, policyFor } from './handlers.js';
import { GATEWAYS_GET_GLOBAL_GUARDS, GATEWAYS_GET_SCOPED_GLOBAL_GUARDS } from './nest-internals.js';

/** How the app binds the guard to everything. `scoped` is request-scoped or transient. */
export type GlobalGuard = 'plain' | 'scoped' | undefined;

const REACHES_GATEWAYS = {
  plain: GATEWAYS_GET_GLOBAL_GUARDS,
  scoped: GATEWAYS_GET_SCOPED_GLOBAL_GUARDS,
};

/**
 * The handlers for which the guard is bound but Nest would not run it, each with its remedy.
 * `unenforced` ones have a role or `@VkRequired()`.
 */
export function skippedGuards(
  handlers: Handler[],
  global: GlobalGuard,
): { unenforced: string[]; open: string[] } {
  const unenforced: string[] = [];
  const open: string[] = [];
  const guarding = handlers.filter((one) => !one.hasGuardsOff && policyFor(one) !== 'public');
  const withGuardedQuery = new Set(guarding.map(({ type }) => type));
  for (const handler of handlers) {
    const policy = policyFor(handler);
    const remedy = policy === 'public' ? undefined : remedyFor(handler, policy, global);
    if (!remedy) continue;
    const line = `${placeOf(handler)}: ${remedy}`;
    if (typeof policy === 'object') unenforced.push(`@VkGroupRole on ${line}`);
    else if (policy === 'required') unenforced.push(`@VkRequired on ${line}`);
    else if (!handler.isField || isMeantForField(handler, withGuardedQuery)) open.push(line);
  }
  return { unenforced, open };
}

// A field is reached through a query, so a guard around both is taken to be meant for the query.
function isMeantForField({ type, method }: Handler, withGuardedQuery: Set<unknown>): boolean {
  if (launchGuardsOn(method).length > 0) return true;
  return launchGuardsOn(type).length > 0 && !withGuardedQuery.has(type);
}

/** `undefined` where the guard runs, or is not bound. */
function remedyFor(handler: Handler, policy: Policy, global: GlobalGuard): string | undefined {
  const { type, method, called, module } = handler;
  if (!global && launchGuardsOn(type).length + launchGuardsOn(method).length === 0) {
    return undefined;
  }
  if (handler.isForeign) {
    return 'another library serves it. Call authenticator.verify() in it, and mark it @VkPublic().';
  }
  if (handler.hasGuardsOff) return "set fieldResolverEnhancers: ['guards'] in its GraphQLModule.";

  // Nest drops a guard without a word when the module has no instance of it.
  const seen = [...launchGuardsOn(type), ...launchGuardsOn(called)];
  const runs =
    (global && (!handler.isGateway || REACHES_GATEWAYS[global])) ||
    seen.some((guard) => typeof guard !== 'function' || module?.injectables.has(guard));
  // The guard sees through bind(), but through no other replacement of the method.
  const keepsPolicy = policyFor({ type, method: called }) === policy;
  if (runs && keepsPolicy) return undefined;

  if (called !== method && (runs || seen.length === 0)) {
    return 'do not bind or replace the method in the constructor.';
  }
  return seen.length > 0
    ? LIST_THE_CLASS
    : 'put @UseGuards(VkLaunchGuard) on the gateway; on this Nest, the global one does not reach it.';
}

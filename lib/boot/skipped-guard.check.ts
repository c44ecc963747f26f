import { guardListOn, launchGuardsOn } from '../policy/binding.js';
import type { Policy } from '../policy/policy.js';
import type { Findings } from './findings.js';
import { injectsSocketAuth } from './gateway.check.js';
import { launchGuardsOf, ownGuardsOf } from './global-guards.js';
import {
  type App,
  type Handler,
  isForeign,
  LIST_THE_CLASS,
  placeOf,
  policyFor,
} from './handlers.js';
import { IS_NEST_12, runsSomeScopedGuards } from './nest-internals.js';

/** How the app binds a guard to everything. `scoped` is request-scoped or transient. */
type Kind = 'plain' | 'scoped' | undefined;

const reaches = (kind: Kind, { isGateway, host }: Handler): boolean =>
  !!kind && (!isGateway || (IS_NEST_12 && (kind === 'plain' || runsSomeScopedGuards(host))));

export const UNENFORCED = 'Nest would not enforce these policies:';
const OPEN = 'Nest skips the guard here, so anyone gets in. If that is meant, add @VkPublic().';
const MAY_BE_OPEN =
  'VkLaunchGuard does not run on these messages, so they may be open. If that is meant, add @VkPublic().';
const ON_THE_GATEWAY =
  'put @UseGuards(VkLaunchGuard) on the gateway; on this Nest, a global guard does not reach it.';

/** Each handler for which the guard is bound but Nest would not run it, with its remedy. */
export function checkSkipped(app: App, findings: Findings): void {
  const { handlers } = app;
  const [global, own] = [launchGuardsOf(app), ownGuardsOf(app)].map(({ plain, scoped }) =>
    plain.length > 0 ? 'plain' : scoped.length > 0 ? 'scoped' : undefined,
  );
  const guarding = handlers.filter((one) => !one.hasGuardsOff && policyFor(one) !== 'public');
  const queried = new Set(guarding.map(({ type }) => type));
  for (const handler of handlers) {
    const policy = policyFor(handler);
    const remedy = policy === 'public' ? undefined : remedyFor(handler, policy, global, own);
    if (!remedy) continue;
    const line = `${placeOf(handler)}: ${remedy}`;
    if (typeof policy === 'object') findings.add(UNENFORCED, `@VkGroupRole on ${line}`, true);
    else if (policy === 'required') findings.add(UNENFORCED, `@VkRequired on ${line}`, true);
    else if (isGuess(handler, global)) findings.add(MAY_BE_OPEN, line);
    else if (!handler.isField || isMeantForField(handler, queried)) findings.add(OPEN, line);
  }
}

const isBound = ({ type, method }: Handler, global: Kind): boolean =>
  !!global || launchGuardsOn(type).length + launchGuardsOn(method).length > 0;

// The app's own guard may have nothing to do with launches, and VkSocketAuth may keep strangers out.
const isGuess = (handler: Handler, global: Kind): boolean =>
  !!handler.isGateway && (!isBound(handler, global) || injectsSocketAuth(handler.wrapper));

// A field is reached through a query, so a guard around both is taken to be meant for the query.
function isMeantForField({ type, method }: Handler, withGuardedQuery: Set<unknown>): boolean {
  if (launchGuardsOn(method).length > 0) return true;
  return launchGuardsOn(type).length > 0 && !withGuardedQuery.has(type);
}

/** `undefined` where the guard runs, or is not bound. `own` is a global guard that may call it. */
function remedyFor(handler: Handler, policy: Policy, global: Kind, own: Kind): string | undefined {
  const { type, method, called, module } = handler;
  if (!isBound(handler, global)) {
    const isBare = own && !guardListOn(type) && !guardListOn(method);
    return isBare && !reaches(own, handler) ? ON_THE_GATEWAY : undefined;
  }
  if (isForeign(method)) {
    return 'another library serves it. Call authenticator.verify() in it, and mark it @VkPublic().';
  }
  if (handler.hasGuardsOff) return "set fieldResolverEnhancers: ['guards'] in its GraphQLModule.";

  // Nest drops a guard without a word when the module has no instance of it.
  const seen = [...launchGuardsOn(type), ...launchGuardsOn(called)];
  const runs =
    reaches(global, handler) ||
    seen.some((guard) => typeof guard !== 'function' || module?.injectables.has(guard));
  // The guard sees through bind(), but through no other replacement of the method.
  const keepsPolicy = policyFor({ type, method: called }) === policy;
  if (runs && keepsPolicy) return undefined;

  if (called !== method && (runs || seen.length === 0)) {
    return 'do not bind or replace the method in the constructor.';
  }
  return seen.length > 0 ? LIST_THE_CLASS : ON_THE_GATEWAY;
}

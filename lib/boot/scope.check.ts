// Nest makes a request-scoped or transient guard anew for each use. Where it misses that, it calls
// a guard with nothing injected, and every call gets a 500. Or it drops the guard without a word.
import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { VkMiniAppAuthenticator } from '../core/authenticator.js';
import { VkSocketAuth } from '../guard/vk-socket-auth.service.js';
import { isLaunchGuard, launchGuardsOn } from '../policy/binding.js';
import { providersOf, treeOf } from './dependencies.js';
import type { GlobalGuards } from './global-guards.js';
import {
  type Handler,
  LIST_THE_CLASS,
  isGatewayClass,
  policyFor,
  type Wrapper,
} from './handlers.js';
import { RUNS_SCOPED_GATEWAYS, RUNS_TRANSIENT_GUARDS } from './nest-internals.js';

export const SCOPE_HEADING =
  'Nest would skip the guard here, or run it with nothing injected, because of a scope. Make the ' +
  'guard and all that its options inject singletons, with no Scope.REQUEST or Scope.TRANSIENT. Or:';

const BY_CLASS =
  'bind it as { provide: APP_GUARD, useClass: VkLaunchGuard, scope: Scope.REQUEST }, or with your ' +
  'own class there.';
const FOR_GATEWAYS =
  'this gateway cannot be request-scoped. Move it to a module that imports a registration of its ' +
  'own, with isGlobal: false and options that inject only singletons.';

/** Whether this instance of the guard has none of the module's parts. */
const isHollow = (guard: unknown): boolean =>
  isLaunchGuard(guard) && !Reflect.get(guard as object, 'vkCallerFinder');

/** What the handler's module holds for the launch guards that `@UseGuards` binds to it. */
export const guardsOf = ({ type, method, module }: Handler): Wrapper[] =>
  [...launchGuardsOn(type), ...launchGuardsOn(method)].flatMap(
    (guard) => module?.injectables.get(guard as Type) ?? [],
  );

/** Each binding of the guard that a scope keeps from running, with its remedy. */
export function* scopeFaults(
  modules: ModulesContainer,
  handlers: Handler[],
  globals: GlobalGuards,
): Generator<string> {
  if (globals.singletons.some(isNeverMade)) yield `APP_GUARD: ${BY_CLASS}`;
  for (const guard of globals.scoped.filter(checksLaunches)) {
    for (const handler of handlers) {
      // A gateway that a global guard does not reach gets a warning of its own.
      if (handler.isGateway || policyFor(handler) === 'public') continue;
      if (!handler.enhancers.includes(guard.token)) yield `${handler.type.name}: ${LIST_THE_CLASS}`;
      // Earlier releases run a scoped global guard only for a class that is request-scoped itself.
      else if (handler.isStatic && !RUNS_TRANSIENT_GUARDS) yield `APP_GUARD: ${BY_CLASS}`;
    }
  }
  if (wasGivenNoGuard(modules, globals)) {
    yield `useGlobalGuards: give it a singleton from app.get(), not from new. Or ${BY_CLASS}`;
  }
  for (const handler of handlers) {
    const remedy = remedyFor(handler);
    if (remedy) yield `${handler.type.name}: ${remedy}`;
  }
}

/** For `@UseGuards`. `undefined` where its guards run. */
function remedyFor(handler: Handler): string | undefined {
  const cannotBeScoped = handler.isGateway && !RUNS_SCOPED_GATEWAYS;
  if (!handler.isStatic && !cannotBeScoped) return undefined;
  const hollow = guardsOf(handler).filter(({ instance }) => isHollow(instance));
  if (hollow.some((guard) => !guard.isDependencyTreeStatic())) {
    return cannotBeScoped ? FOR_GATEWAYS : 'give it scope: Scope.REQUEST.';
  }
  const isTransient = hollow.some((guard) => guard.isTransient);
  return isTransient && !RUNS_TRANSIENT_GUARDS ? 'update Nest.' : undefined;
}

// Also a guard of the app's own that calls ours, or the authenticator.
const checksLaunches = (provider: Wrapper): boolean =>
  treeOf(provider).some(
    ({ token, metatype }) => token === VkMiniAppAuthenticator || isLaunchGuard(metatype),
  );

const isNeverMade = (singleton: Wrapper): boolean =>
  singleton.isDependencyTreeStatic() ? isHollow(singleton.instance) : checksLaunches(singleton);

// `new` gives a hollow guard. So may app.get() for a request-scoped one, or else it gives nothing.
function wasGivenNoGuard(
  modules: ModulesContainer,
  { singletons, instances }: GlobalGuards,
): boolean {
  const given = [...instances];
  for (const { instance } of singletons) {
    if (given.includes(instance)) given.splice(given.indexOf(instance), 1);
  }
  const hasScopedGuard = (): boolean =>
    providersOf(modules).some(
      (one) => isLaunchGuard(one.metatype) && !one.isDependencyTreeStatic(),
    );
  return given.some((guard) => (guard ? isHollow(guard) : hasScopedGuard()));
}

/**
 * Nest calls a gateway's `afterInit` before any lifecycle hook, and with nothing injected if the
 * gateway is request-scoped. The error there ends the process, so these are found while Nest is
 * still making the providers.
 */
export async function hollowGateways(modules: ModulesContainer): Promise<string[]> {
  const gateways = providersOf(modules).filter(isGatewayClass);
  for (const gateway of gateways) await gateway.settlementSignal?.asPromise();
  return gateways
    .filter((gateway) => treeOf(gateway).some(({ token }) => token === VkSocketAuth))
    .filter((gateway) => !gateway.isDependencyTreeStatic())
    .filter(({ instance }) => !RUNS_SCOPED_GATEWAYS || 'afterInit' in Object(instance))
    .map(({ name }) => `${String(name)}: ${FOR_GATEWAYS}`);
}

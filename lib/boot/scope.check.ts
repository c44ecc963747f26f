// Nest makes a request-scoped or transient guard anew for each use. Where it misses that, it calls
// a guard with nothing injected, and every call gets a 500. Or it drops the guard without a word.
import { FINDER, isLaunchGuard } from '../policy/binding.js';
import { providersOf, treeOf } from './dependencies.js';
import type { Findings } from './findings.js';
import { appGuardsOf, checksLaunches } from './global-guards.js';
import {
  type App,
  guardsOf,
  type Handler,
  LIST_THE_CLASS,
  policyFor,
  resolves,
} from './handlers.js';
import {
  IS_NEST_12,
  RUNS_ALL_SCOPED_GUARDS,
  runsSomeScopedGuards,
  type Wrapper,
} from './nest-internals.js';

const SCOPES =
  'Nest would skip the guard here, or run it with nothing injected, because of a scope. Make the ' +
  'guard and all that its options inject singletons, with no Scope.REQUEST or Scope.TRANSIENT. Or:';

const NOT_INJECTED =
  'This global guard has nothing injected. Nest must create it, in a module that can see VkAuthModule:';
const NO_NEW = 'with no new. If it is your subclass, list that in providers, and write its name.';
const BY_GET = `write app.useGlobalGuards(app.get(VkLaunchGuard)), ${NO_NEW}`;
const BY_ALIAS = `bind it as { provide: APP_GUARD, useExisting: VkLaunchGuard }, ${NO_NEW}`;

const BY_CLASS =
  'bind it as { provide: APP_GUARD, useClass: VkLaunchGuard, scope: Scope.REQUEST }, or with your ' +
  'own class there.';
const FOR_GATEWAYS =
  'this gateway cannot be request-scoped. Move it to a module that imports a registration of its ' +
  'own, with isGlobal: false and options that inject only singletons.';

/** Whether this instance of the guard has none of the module's parts. */
const isHollow = (guard: unknown): boolean =>
  isLaunchGuard(guard) && !Reflect.get(guard as object, FINDER);

/** Each binding of a guard that a scope keeps from running. Any global one may lead to ours. */
export function checkScopes({ modules, config, ...app }: App, findings: Findings): void {
  const served = app.handlers.filter(app.serves);
  const given: unknown[] = [...(config?.getGlobalGuards() ?? [])];
  const hasGlobal = given.some(isLaunchGuard);
  const guarded = served.filter((one) => !one.hasGuardsOff && policyFor(one) !== 'public');
  // A field is reached through a query, and is as safe as those are.
  const queries = served.filter((one) => resolves(one.method) && !one.isField).map(policyFor);
  const hasOpenQuery = queries.includes('public') || queries.includes('optional');
  const isExposed = (one: Handler): boolean =>
    !hasGlobal && (!one.isField || hasOpenQuery) && !guardsOf({ ...one, method: one.called })[0];
  // A guard with nothing injected fails every call. One that is dropped matters where it was alone.
  const harms = (guard: unknown): boolean => (guard ? served.length > 0 : guarded.some(isExposed));

  const ours = providersOf(modules).filter(({ metatype }) => isLaunchGuard(metatype));
  const hasScoped = ours.some((one) => !one.isDependencyTreeStatic());

  for (const guard of appGuardsOf(modules, 'plain')) {
    const { instance } = guard as { instance: unknown };
    if (given.includes(instance)) given.splice(given.indexOf(instance), 1);
    if (guard.isDependencyTreeStatic() && !isHollow(instance)) continue;
    const isOurs = isHollow(instance) || checksLaunches(guard);
    const isSingleton =
      guard.isDependencyTreeStatic() && !treeOf(guard).some((one) => one.isTransient);
    const [heading, remedy] =
      isSingleton && !hasScoped ? [NOT_INJECTED, BY_ALIAS] : [SCOPES, BY_CLASS];
    findings.add(heading, `APP_GUARD: ${remedy}`, isOurs && harms(instance));
  }
  for (const guard of appGuardsOf(modules, 'scoped')) {
    const isOurs = checksLaunches(guard);
    // A gateway that a global guard does not reach gets a warning of its own.
    for (const handler of guarded.filter((one) => !one.isGateway)) {
      const line = lineForGlobal(guard, handler);
      if (line) findings.add(SCOPES, line, isOurs && isExposed(handler));
    }
  }
  // `new` gives a hollow guard. So may app.get() for a request-scoped one, or else it gives nothing.
  for (const guard of given.filter((one) => (one ? isHollow(one) : hasScoped))) {
    const [heading, remedy] = hasScoped ? [SCOPES, BY_CLASS] : [NOT_INJECTED, BY_GET];
    findings.add(heading, `useGlobalGuards: ${remedy}`, harms(guard));
  }
  for (const handler of served) {
    const remedy = remedyFor(handler);
    if (remedy) findings.add(SCOPES, `${handler.type.name}: ${remedy}`, true);
  }
}

/** For a scoped `APP_GUARD`. `undefined` where it runs. */
function lineForGlobal(guard: Wrapper, handler: Handler): string | undefined {
  const { wrapper, type } = handler;
  const isStatic = wrapper.isDependencyTreeStatic();
  const enhancers = (wrapper.getEnhancersMetadata() as Wrapper[] | undefined) ?? [];
  if (enhancers.some(({ token }) => token === guard.token)) {
    const runs = !isStatic || (getsScoped(handler) && guard.isDependencyTreeStatic());
    return runs ? undefined : `APP_GUARD: ${BY_CLASS}`;
  }
  // Nest makes none for it, but may give it a shared one, or a placeholder with injected properties.
  const looks = !guard.isTransient && (!isStatic || (handler.isController && getsScoped(handler)));
  const isUsable = isStatic && Object.keys(guard.instance ?? {}).length > 0;
  if (looks && (guard.isDependencyTreeStatic() || (isUsable && !isHollow(guard.instance)))) return;
  return `${type.name}: ${handler.isController ? 'do not load its module lazily.' : LIST_THE_CLASS}`;
}

/** For `@UseGuards`. `undefined` where its guards run. */
function remedyFor(handler: Handler): string | undefined {
  const hollow = guardsOf(handler).filter(({ instance }) => isHollow(instance));
  if (hollow.length === 0) return undefined;
  const isScoped = hollow.some((guard) => !guard.isDependencyTreeStatic());
  const isStatic = handler.wrapper.isDependencyTreeStatic();
  if (handler.isGateway && !IS_NEST_12 && (isScoped || !isStatic)) return FOR_GATEWAYS;
  if (!isStatic) return undefined;
  if (isScoped) return 'give it scope: Scope.REQUEST.';
  return hollow.some((one) => one.isTransient) && !getsScoped(handler) ? 'update Nest.' : undefined;
}

/** Whether Nest looks for scoped guards though it makes the class once. */
function getsScoped({ host, type, wrapper, isController, isGateway }: Handler): boolean {
  const isListedResolver = !IS_NEST_12 && !isGateway && wrapper.token === type;
  return (
    RUNS_ALL_SCOPED_GUARDS || (runsSomeScopedGuards(host) && (isController ?? isListedResolver))
  );
}

// Starts from each guard and policy that the user wrote, and asks whether a handler has it.
// skipped-guard.check.ts goes on from the handlers, and asks whether Nest runs what they have.
import { isDeepStrictEqual } from 'node:util';
import type { Type } from '@nestjs/common';
import { guardListOn, launchGuardsOn } from '../policy/binding.js';
import { type Demand, demandOn, demandsIn } from '../policy/demand.js';
import { type Policy, policyOn } from '../policy/policy.js';
import { type AppClass, type ClassBody, classesOf } from './classes.js';
import type { Findings } from './findings.js';
import { launchGuardsOf } from './global-guards.js';
import {
  type App,
  isGateway,
  isMessage,
  isResolver,
  isRoute,
  type Method,
  placeOf,
  policyFor,
  resolves,
} from './handlers.js';
import { UNENFORCED } from './skipped-guard.check.js';

const REMEDIES = {
  wrapped: 'a decorator above it replaces the method. Write it above that decorator.',
  unrouted:
    'the method is no route. Move it to one, or write it below the decorator that makes the routes.',
  overridden:
    'the override has lost it. Repeat it there, or give the override a policy of its own.',
  elsewhere:
    'Nest runs no guard there, though a bot library may. Move it to the route that leads there, ' +
    'or call authenticator.verify() in the method.',
};

type Cause = keyof typeof REMEDIES;

type Loss = readonly [decorator: string, name: string, cause: Cause];

/** A decorator on a method. A plain guard has its `guards`, and the others a `demand`. */
interface Written {
  readonly name: string;
  readonly method: object;
  readonly demand?: Demand;
  readonly guards?: unknown[];
}

const PLAIN_GUARD = '@UseGuards';
const UNDECORATED: Method = () => undefined;
const DOUBTFUL = 'No handler of Nest enforces these, so the wrong caller may get in.';

/** Each loss with its remedy. It stops the boot if it is certain, and more than a plain guard. */
export function checkLost(app: App, findings: Findings): void {
  const globals = Object.values(launchGuardsOf(app)).flat();
  for (const appClass of classesOf(app.modules)) {
    for (const [decorator, name, cause] of lossesIn(appClass, globals)) {
      const stops = decorator !== PLAIN_GUARD && (cause === 'wrapped' || cause === 'unrouted');
      const line = `${decorator} on ${placeOf({ type: appClass.type, name })}: ${REMEDIES[cause]}`;
      findings.add(stops ? UNENFORCED : DOUBTFUL, line, stops);
    }
  }
}

function* lossesIn({ type, isController, bodies }: AppClass, globals: unknown[]): Generator<Loss> {
  const isHandler = (method: object): boolean =>
    isController ? isRoute(method) : resolves(method) || (isGateway(type) && isMessage(method));
  const methods = new Map(bodies.toReversed().flatMap((body) => [...body.methods]));
  // By identity, so that a method whose metadata was copied to the real handlers counts.
  const handlers = bodies.flatMap((body) => [...body.methods.values()]).filter(isHandler);
  const carried = new Set(handlers.flatMap((method) => [demandOn(method), guardListOn(method)]));

  const isKept = ({ demand, guards = [] }: Written, method: Method): boolean =>
    demand
      ? isDeepStrictEqual(policyFor({ type, method }), demand.policy) &&
        (demand.policy !== 'public' || demandOn(method) !== undefined)
      : guards.every((guard) => runsAnyway(guard, type, method, globals));

  function causeOf(written: Written, isOverridden: boolean): Cause | undefined {
    const { name, method, demand } = written;
    const current = methods.get(name) ?? UNDECORATED;
    if (isOverridden && policyOn(current)) return undefined;
    if (isHandler(current)) {
      if (isKept(written, current)) return undefined;
      return isOverridden ? 'overridden' : 'wrapped';
    }
    // An override that declares no route takes the route away.
    if (isHandler(method) || carried.has(demand ?? guardListOn(method))) return undefined;
    if (!isController) return 'elsewhere';
    return !demand && isKept(written, UNDECORATED) ? undefined : 'unrouted';
  }

  const named = new Set<string>();
  const nearer = new Set<string>();
  for (const body of bodies) {
    for (const written of writtenIn(body)) {
      if (!written.demand && named.has(written.name)) continue; // A role's own guard, mostly.
      const cause = causeOf(written, nearer.has(written.name));
      if (!cause) continue;
      named.add(written.name);
      yield [written.demand?.decorator ?? PLAIN_GUARD, written.name, cause];
    }
    for (const name of body.methods.keys()) nearer.add(name);
  }

  // What stands on a class of Nest's own is for its handlers, and not for its other methods.
  const isNests = isController || isGateway(type) || isResolver(type) || handlers.length > 0;
  if (isNests || launchGuardsOn(type).length === 0) return;
  for (const [name, method] of methods) {
    const policy = policyFor({ type, method });
    if (policy === 'public' || named.has(name)) continue;
    yield [decoratorOf(policy), name, 'elsewhere'];
  }
}

function* writtenIn({ type, methods }: ClassBody): Generator<Written> {
  for (const demand of demandsIn(type)) yield { name: demand.name, method: demand.method, demand };
  for (const [name, method] of methods) {
    const demand = demandOn(method);
    const guards = launchGuardsOn(method);
    // A mixin brings its methods, and not its class's records.
    if (demand) yield { name, method, demand };
    if (guards.length > 0 && policyOn(method) !== 'public') yield { name, method, guards };
  }
}

function runsAnyway(guard: unknown, type: Type, method: Method, globals: unknown[]): boolean {
  const isSame = (one: unknown): boolean =>
    one === guard ||
    (typeof guard === 'function' &&
      (typeof one === 'function' ? (one.prototype as unknown) : one) instanceof guard);
  return (
    policyFor({ type, method }) !== 'public' &&
    [...globals, ...launchGuardsOn(type), ...launchGuardsOn(method)].some(isSame)
  );
}

const decoratorOf = (policy: Policy): string =>
  typeof policy === 'object' ? '@VkGroupRole' : policy === 'required' ? '@VkRequired' : PLAIN_GUARD;

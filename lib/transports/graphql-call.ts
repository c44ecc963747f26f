// Where a resolver's caller is kept. Not on the context object, which an app may share.
import type { ArgumentsHost } from '@nestjs/common';
import { type Caller, nobody } from './caller.js';
import { policyOf } from '../policy/policy.js';
import { routeOf, type Transport } from './transport.js';

interface Path {
  readonly prev?: Path | undefined;
  readonly key: string | number;
}

interface Info {
  readonly path?: Path;
  /** Built anew for each operation, also for each one on an open socket. */
  readonly variableValues?: object;
  readonly operation?: { readonly operation: string };
}

interface Call {
  readonly root: unknown;
  readonly args: Record<string, unknown> | undefined;
  readonly context: object | undefined;
  readonly info: Info | undefined;
}

/** A resolver gets (root, args, context, info), and a federation reference all but args. */
export function callOf(host: ArgumentsHost): Call {
  const all = host.getArgs<unknown[]>();
  const [root, args, context, info] = all.length === 3 ? [all[0], undefined, all[1], all[2]] : all;
  return { root, args, context, info } as Call;
}

const operationOf = ({ info }: Call): object | undefined => info?.variableValues ?? info;
const textOf = (path?: Path): string => (path ? `${textOf(path.prev)}.${path.key}` : '');
// References all share the path of _entities.
const placeOf = ({ root, args, info }: Call): unknown => (args ? textOf(info?.path) : root);

/** The callers of one operation, by place. `undefined` is a place that the guard refused. */
type Callers = Map<unknown, Caller | undefined>;

const operations = new WeakMap<object, Callers>();
// Each event of a subscription runs as a new operation, with the same context and document.
const subscriptions = new WeakMap<object, { document: object; callers: Callers }>();

function callersOf(call: Call): Callers | undefined {
  const operation = operationOf(call);
  return operation && operations.get(operation);
}

/** The nearest caller above a field that has a launch, else one that has none. */
function callerAbove(call: Call): Caller | undefined {
  const subscription = call.context && subscriptions.get(call.context);
  const atStart = subscription?.document === call.info?.operation ? subscription : undefined;
  const callers = callersOf(call);
  let found: Caller | undefined;
  for (let path = call.info?.path?.prev; path; path = path.prev) {
    const place = textOf(path);
    const caller = callers?.get(place) ?? atStart?.callers.get(place);
    if (caller?.launch) return caller;
    found ??= caller;
  }
  return found;
}

export const resolverCall: Pick<Transport, 'keep' | 'callerOf' | 'operation' | 'remedy'> = {
  keep(context, caller) {
    const call = callOf(context);
    const operation = operationOf(call);
    if (!operation) return;
    const callers = callersOf(call) ?? new Map<unknown, Caller | undefined>();
    operations.set(operation, callers.set(placeOf(call), caller));
    const document = call.info?.operation;
    if (call.context && document?.operation === 'subscription' && !call.info?.path?.prev) {
      subscriptions.set(call.context, { document, callers });
    }
  },
  callerOf(host) {
    const call = callOf(host);
    const callers = callersOf(call);
    const place = placeOf(call);
    if (callers?.has(place)) return callers.get(place);

    // By default Nest runs no guard on a field resolver, which then has its query's caller.
    const above = callerAbove(call);
    if (!above) return undefined;
    const route = routeOf(host);
    const policy = route ? policyOf(route) : 'guarded';
    if (policy === 'public') return nobody(above);
    return policy === 'optional' || (policy === 'guarded' && above.launch) ? above : undefined;
  },
  operation: (context) => operationOf(callOf(context)),
  remedy(context) {
    const call = callOf(context);
    const fieldGuards =
      "fieldResolverEnhancers: ['guards'] in GraphQLModule and bind the guard there.";
    if (!call.args) return `Set ${fieldGuards}`;
    if (!call.info?.path?.prev) return undefined;
    return callerAbove(call)
      ? `Its query is public or anonymous. Add @VkOptional() there to get undefined, or set ${fieldGuards}`
      : `Add @UseGuards(VkLaunchGuard) to the query that leads to it, or set ${fieldGuards}`;
  },
};

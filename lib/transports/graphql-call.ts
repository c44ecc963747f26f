// Where a resolver's caller is kept. Not on the context object, which an app may share.
import type { ArgumentsHost } from '@nestjs/common';
import type { Caller } from '../guard/caller.js';
import type { Transport } from './transport.js';

interface Path {
  readonly prev?: Path | undefined;
  readonly key: string | number;
}

interface Info {
  readonly path?: Path;
  /** Built anew for each operation, also for each one on an open socket. */
  readonly variableValues?: object;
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

const operations = new WeakMap<object, Map<unknown, Caller | undefined>>();

export const resolverCall: Pick<Transport, 'keep' | 'callerOf' | 'operation'> = {
  keep(context, caller) {
    const call = callOf(context);
    const operation = operationOf(call);
    if (!operation) return;
    const callers = operations.get(operation) ?? new Map<unknown, Caller | undefined>();
    operations.set(operation, callers.set(placeOf(call), caller));
  },
  callerOf(host) {
    const call = callOf(host);
    const operation = operationOf(call);
    return operation && operations.get(operation)?.get(placeOf(call));
  },
  operation: (context) => operationOf(callOf(context)),
};

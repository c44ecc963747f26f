import type { ExecutionContext } from '@nestjs/common';
import type { Headers, Transport } from './transport.js';

/** An HTTP request, or what graphql-ws knows of a connection. */
interface Source {
  headers?: Headers;
  res?: { writableEnded?: boolean };
  connectionParams?: unknown;
  extra?: { request?: Source };
}

interface GraphqlContext extends Source {
  req?: Source;
  request?: Source;
  reply?: { request?: Source };
  _connectionInit?: unknown;
}

// A resolver gets (root, args, context, info), and a federation reference (root, context, info).
const fromEnd = (context: ExecutionContext, place: number): unknown => context.getArgs().at(-place);
const infoOf = (context: ExecutionContext): { variableValues?: object } | undefined =>
  fromEnd(context, 1) as object | undefined;

/** Apollo and Mercurius. Nothing is tied to the context object, which an app may share. */
export const graphql: Transport = {
  credential(context, header) {
    const ctx = (fromEnd(context, 2) ?? {}) as GraphqlContext;
    const { req } = ctx;
    const params = ctx._connectionInit ?? req?.connectionParams ?? ctx.connectionParams;
    const request = ctx.reply?.request ?? req?.extra?.request ?? req ?? ctx.request;
    // Older versions of Nest's drivers leave the first caller's request in a shared context.
    if (request?.res?.writableEnded) return undefined;
    return memberOf(params, header) ?? memberOf(request?.headers, header);
  },
  anchor: infoOf,
  // Built anew for each operation, also for each one on an open socket.
  operation: (context) => infoOf(context)?.variableValues,
  argument: (context, name) =>
    context.getArgs().length === 4 ? context.getArgByIndex<Headers>(1)[name] : undefined,
  refuse(_context, exception) {
    // graphql-js copies `extensions` from a thrown error to the one that the client gets.
    throw Object.assign(exception, { extensions: { ...(exception.getResponse() as object) } });
  },
};

function memberOf(object: unknown, lowerCaseName: string): unknown {
  if (typeof object !== 'object' || object === null) return undefined;
  const key = Object.keys(object).find((name) => name.toLowerCase() === lowerCaseName);
  return key === undefined ? undefined : (object as Headers)[key];
}

import type { ExecutionContext } from '@nestjs/common';
import { callOf, resolverCall } from './graphql-call.js';
import type { Headers, Transport } from './transport.js';

/** An HTTP request, or what graphql-ws knows of a connection. */
interface Source {
  headers?: Headers;
  connectionParams?: unknown;
  extra?: { request?: Source };
}

interface GraphqlContext extends Source {
  req?: Source;
  request?: Source;
  reply?: { request?: Source };
  _connectionInit?: unknown;
}

/** Apollo and Mercurius. */
export const graphql: Transport = {
  credential(context, header) {
    const ctx = (callOf(context).context ?? {}) as GraphqlContext;
    const { req } = ctx;
    const params = ctx._connectionInit ?? req?.connectionParams ?? ctx.connectionParams;
    const request = ctx.reply?.request ?? req?.extra?.request ?? req ?? ctx.request;
    return memberOf(params, header) ?? memberOf(request?.headers, header);
  },
  ...resolverCall,
  argument: (context, name) => name.split('.').reduce(ownMember, callOf(context).args),
  refuse(_context, exception) {
    // graphql-js copies `extensions` from a thrown error to the one that the client gets.
    throw Object.assign(exception, { extensions: { ...(exception.getResponse() as object) } });
  },
};

function ownMember(object: unknown, name: string): unknown {
  const isThere = typeof object === 'object' && object !== null && Object.hasOwn(object, name);
  return isThere ? (object as Headers)[name] : undefined;
}

function memberOf(object: unknown, lowerCaseName: string): unknown {
  if (typeof object !== 'object' || object === null) return undefined;
  const key = Object.keys(object).find((name) => name.toLowerCase() === lowerCaseName);
  return key === undefined ? undefined : (object as Headers)[key];
}

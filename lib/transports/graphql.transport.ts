import type { ArgumentsHost } from '@nestjs/common';
import { callOf, resolverCall } from './graphql-call.js';
import { isForeign, type MADE_FOR, type Origin } from './graphql-origin.js';
import { isRequest, keepOnRequest } from './http.transport.js';
import type { Headers, Transport } from './transport.js';

/** An HTTP request, or what graphql-ws knows of a connection. */
interface Source {
  method?: string;
  /** Set by Node on a request that has become a socket. */
  upgrade?: boolean;
  headers?: Headers;
  connectionParams?: unknown;
  extra?: { request?: Source };
}

interface GraphqlContext extends Source {
  req?: Source;
  request?: Source;
  reply?: { request?: Source };
  _connectionInit?: unknown;
  [MADE_FOR]?: Origin;
}

function sourcesOf(host: ArgumentsHost): { params?: unknown; request?: Source | undefined } {
  const ctx = (callOf(host).context ?? {}) as GraphqlContext;
  const { req } = ctx;
  const params = ctx._connectionInit ?? req?.connectionParams ?? ctx.connectionParams;
  const request = ctx.reply?.request ?? req?.extra?.request ?? req ?? ctx.request;
  if ([params, request?.headers].some((part) => isForeign(part, ctx))) return {};
  return { params, request };
}

// By what the server has set, never by a header, which the client chooses.
function isSocket(host: ArgumentsHost, request: Source): boolean {
  return request.upgrade === true || '_connectionInit' in (callOf(host).context ?? {});
}

/** Apollo and Mercurius. */
export const graphql: Transport = {
  ...resolverCall,
  credential(context, header) {
    const { params, request } = sourcesOf(context);
    return memberOf(params, header) ?? memberOf(request?.headers, header);
  },
  keep(context, caller) {
    resolverCall.keep(context, caller);
    // An HTTP request gets it too. A socket's does not: it outlives the launch.
    const { request } = sourcesOf(context);
    if (caller?.launch && request?.method && isRequest(request) && !isSocket(context, request)) {
      keepOnRequest(request, caller);
    }
  },
  argument: (context, name) => name.split('.').reduce(ownMember, callOf(context).args),
  // For a subscription, Mercurius 14 sends only the text of this error.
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

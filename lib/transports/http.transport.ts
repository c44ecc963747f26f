import type { ArgumentsHost, HttpException } from '@nestjs/common';
import type { Caller } from './caller.js';
import type { Headers, Transport } from './transport.js';

// A symbol, which nothing that a client sends can carry. A WeakMap with a key for every request
// would slow the garbage collector down.
const KEPT = Symbol('nestjs-vk-auth');
const EXPOSED = 'Access-Control-Expose-Headers';

interface Request {
  headers: Headers;
  params?: Record<string, unknown>;
  /** Express's current route. After next(), it is one that may have no guard. */
  route?: unknown;
  user?: unknown;
  raw?: unknown;
  [KEPT]?: { caller: Caller; route: unknown } | undefined;
}

interface Response {
  header?(name: string, value: string): unknown;
  getHeader?(name: string): string | string[] | undefined;
}

export function isRequest(value: unknown): value is Request {
  const headers = (value as Partial<Request> | null | undefined)?.headers as unknown;
  return typeof headers === 'object' && headers !== null;
}

// Fastify's middleware and loggers see only Node's own request, which is inside Fastify's.
const holderOf = (request: Request): Request => (isRequest(request.raw) ? request.raw : request);

/** Also takes a GraphQL context, which is what `REQUEST` injects there. */
export function callerOfRequest(source: unknown): Caller | undefined {
  const request = isRequest(source) ? source : (source as { req?: unknown } | undefined)?.req;
  return isRequest(request) ? holderOf(request)[KEPT]?.caller : undefined;
}

export function keepOnRequest(request: Request, caller: Caller | undefined): void {
  const holder = holderOf(request);
  const earlier = caller ? undefined : holder[KEPT]?.caller.user;
  holder[KEPT] = caller && { caller, route: request.route };
  // Where Nest's other packages look. A value that is not ours is left alone.
  if (caller?.user !== undefined) request.user = caller.user;
  else if (earlier !== undefined && request.user === earlier) request.user = undefined;
}

// Not switchToHttp(), which builds three closures on each use.
const requestOf = (host: ArgumentsHost): Request => host.getArgByIndex(0);

function challenge(host: ArgumentsHost, exception: HttpException): void {
  const response = host.getArgByIndex<Response | undefined>(1);
  response?.header?.('WWW-Authenticate', 'Bearer');

  // By that header the client tells the guard's VK_LAUNCH_INVALID from a handler's, so CORS must
  // not hide it. No other reply is touched, since this may displace a list that the app sets later.
  const { errorCode } = exception.getResponse() as { errorCode?: string };
  if (errorCode !== 'VK_LAUNCH_INVALID' || !requestOf(host).headers.origin) return;
  const exposed = response?.getHeader?.(EXPOSED) ?? [];
  response?.header?.(EXPOSED, [exposed, 'WWW-Authenticate'].flat().join(', '));
}

/** Express and Fastify. */
export const http: Transport = {
  credential: (context, header) => requestOf(context).headers[header],
  keep(context, caller) {
    keepOnRequest(requestOf(context), caller);
  },
  callerOf(host) {
    const request = requestOf(host);
    const kept = holderOf(request)[KEPT];
    return kept && kept.route === request.route ? kept.caller : undefined;
  },
  argument: (context, name) => requestOf(context).params?.[name],
  refuse(context, exception) {
    if (exception.getStatus() === 401) challenge(context, exception);
    throw exception;
  },
};

import type { ExecutionContext } from '@nestjs/common';
import type { Headers, Transport } from './transport.js';

interface Request {
  headers: Headers;
  params?: Record<string, unknown>;
}

interface Response {
  header(name: string, value: string): unknown;
}

// Not switchToHttp(), which builds three closures on each use.
const requestOf = (context: ExecutionContext): Request => context.getArgByIndex(0);

/** Express and Fastify. */
export const http: Transport = {
  credential: (context, header) => requestOf(context).headers[header],
  anchor: requestOf,
  argument: (context, name) => requestOf(context).params?.[name],
  refuse(context, exception) {
    if (exception.getStatus() === 401) {
      context.getArgByIndex<Response>(1).header('WWW-Authenticate', 'Bearer');
    }
    throw exception;
  },
};

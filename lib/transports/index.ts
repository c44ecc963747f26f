import type { ArgumentsHost } from '@nestjs/common';
import { graphql } from './graphql.transport.js';
import { http, isRequest } from './http.transport.js';
import { other } from './other.transport.js';
import { socket } from './socket.transport.js';
import type { Transport } from './transport.js';

const TRANSPORTS = new Map<string, Transport>([
  ['http', http],
  ['graphql', graphql],
  ['ws', socket],
]);

// By type, never by shape: in a microservice, "the request" is the caller's own payload.
export function transportOf(host: ArgumentsHost): Transport {
  const transport = TRANSPORTS.get(host.getType()) ?? other;
  // "http" is also the default of libraries that run guards on calls of their own.
  return transport === http && !isRequest(host.getArgByIndex(0)) ? other : transport;
}

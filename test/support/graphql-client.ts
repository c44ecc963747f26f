import { createClient } from 'graphql-ws';
import request from 'supertest';
import WebSocket from 'ws';
import { headersOf } from './apps.js';

const clients = [];
afterEach(() => Promise.all(clients.splice(0).map((client) => client.dispose())));

/** The body of the reply. */
export const post = async (server, query, caller, path = '/graphql') =>
  (await request(server.url).post(path).set(headersOf(caller)).send({ query })).body;

/** The first error's code or text, else the first field's value. */
export const outcomeOf = ({ data, errors }) =>
  errors ? (errors[0].extensions?.errorCode ?? errors[0].message) : Object.values(data)[0];

/** Opens one socket, and gives a function that subscribes on it and waits for the first result. */
export function connect(server, connectionParams, headers = {}) {
  class Socket extends WebSocket {
    constructor(url, protocol) {
      super(url, protocol, { headers });
    }
  }
  const client = createClient({
    url: `${server.url.replace('http', 'ws')}/graphql`,
    webSocketImpl: Socket,
    connectionParams,
    lazy: false,
    retryAttempts: 0,
    // Mercurius 14 sends an error as bare text, against the protocol.
    jsonMessageReviver: (key, value) =>
      key === 'payload' && typeof value === 'string' ? [{ message: value }] : value,
  });
  clients.push(client);
  return (field, kind = 'subscription') =>
    new Promise((next) => {
      client.subscribe(
        { query: `${kind} { ${field} }` },
        { next, error: (errors) => next({ errors }), complete() {} },
      );
    }).then(outcomeOf);
}

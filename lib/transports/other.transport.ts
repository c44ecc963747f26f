import type { Transport } from './transport.js';

/** Microservices and anything else: no credential, unless `getCredential` finds one. */
export const other: Transport = {
  credential: () => undefined,
  // The last one, because the first is the payload, which may be a plain value.
  anchor: (context) =>
    context
      .getArgs<unknown[]>()
      .findLast((arg): arg is object => typeof arg === 'object' && arg !== null),
  // Nest then throws the transport's own "Forbidden resource".
  refuse: () => false,
};

import { message } from './message.js';
import type { Transport } from './transport.js';

/** Microservices and anything else: no credential, unless `getCredential` finds one. */
export const other: Transport = {
  credential: () => undefined,
  ...message,
  // Nest then throws the transport's own "Forbidden resource".
  refuse: () => false,
};

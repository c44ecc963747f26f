// Most of what we use of a socket is private to socket.io, so a later version may have changed it.
import type { WholeSocket } from './types.js';

/** What `typeof` must give. `auth` and `io.engine` may be missing, and so cannot be checked. */
const MEMBERS: Record<Exclude<keyof WholeSocket, 'auth'>, string> = {
  connected: 'boolean',
  active: 'boolean',
  nsp: 'string',
  io: 'object',
  receiveBuffer: 'object',
  acks: 'object',
  flags: 'object',
  packet: 'function',
  onack: 'function',
  connect: 'function',
  disconnect: 'function',
  emit: 'function',
  emitReserved: 'function',
  emitEvent: 'function',
};

export const typeOfMember = (value: unknown, name: string): string =>
  typeof (value as Record<string, unknown> | null | undefined)?.[name];

/** Called before anything is replaced, so that a socket is never left half changed. */
export function checkMembers(socket: { readonly io: object }): WholeSocket {
  const missing = Object.entries(MEMBERS)
    .filter(([name, type]) => typeOfMember(socket, name) !== type)
    .map(([name]) => name);
  if (typeOfMember(socket.io, 'emitReserved') !== 'function') missing.push('io.emitReserved');
  if (missing.length > 0) {
    throw new TypeError(
      `connectVkSocket needs socket.io-client 4.4 or a later 4.x. This socket lacks ${missing.join(', ')}.`,
    );
  }
  return socket as WholeSocket;
}

// Nest gives a message no object of its own: its payload may be a plain value, and its socket
// serves others meanwhile. Its list of arguments does get from the guard to the interceptors and
// parameter decorators, so the caller travels in that list.
import type { Caller } from './caller.js';
import { routeOf, type Transport } from './transport.js';

// Private, so that an app that logs the arguments shows nothing more.
class Envelope {
  #caller: Caller | undefined;

  get caller(): Caller | undefined {
    return this.#caller;
  }

  set caller(caller: Caller | undefined) {
    this.#caller = caller;
  }
}

const envelopeIn = (args: unknown[]): Envelope | undefined =>
  args.find((arg) => arg instanceof Envelope);

// An exception filter gets another list. It finds this one by the message's last object (a
// callback, a payload or else the socket) and its last argument (on a socket, the pattern).
const latest = new WeakMap<object, Map<unknown, unknown[]>>();

const lastObjectIn = (args: unknown[]): object | undefined =>
  args.findLast((arg): arg is object => Object(arg) === arg);

function addEnvelope(args: unknown[]): Envelope {
  const anchor = lastObjectIn(args);
  if (anchor) {
    const lists = latest.get(anchor) ?? new Map<unknown, unknown[]>();
    latest.set(anchor, lists.set(args.at(-1), args));
  }
  const envelope = new Envelope();
  // Nest reads arguments by their place, and a socket's pattern as the last one.
  args.push(envelope, args.at(-1));
  return envelope;
}

function listBehind(filtered: unknown[]): unknown[] {
  const anchor = lastObjectIn(filtered);
  const args = anchor && latest.get(anchor)?.get(filtered.at(-1));
  return args && filtered.every((arg, i) => Object.is(arg, args[i])) ? args : filtered;
}

/** How sockets, microservices and the like keep a caller. */
export const message: Pick<Transport, 'keep' | 'callerOf'> = {
  keep(context, caller) {
    const args = context.getArgs<unknown[]>();
    (envelopeIn(args) ?? addEnvelope(args)).caller = caller;
  },
  callerOf(host) {
    const args = host.getArgs<unknown[]>();
    return envelopeIn(routeOf(host) ? args : listBehind(args))?.caller;
  },
};

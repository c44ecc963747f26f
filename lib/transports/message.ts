// Nest gives a message no object of its own: its payload may be a plain value, and its socket
// serves others meanwhile. Its list of arguments does get from the guard to the interceptors and
// parameter decorators, so the caller travels in that list.
import type { Caller } from '../guard/caller.js';
import type { Transport } from './transport.js';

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

/** How sockets, microservices and the like keep a caller. */
export const message: Pick<Transport, 'keep' | 'callerOf'> = {
  keep(context, caller) {
    const args = context.getArgs<unknown[]>();
    let envelope = envelopeIn(args);
    if (!envelope) {
      if (!caller) return;
      envelope = new Envelope();
      // Nest reads arguments by their place, and a socket's pattern as the last one.
      args.push(envelope, args.at(-1));
    }
    envelope.caller = caller;
  },
  callerOf: (host) => envelopeIn(host.getArgs())?.caller,
};

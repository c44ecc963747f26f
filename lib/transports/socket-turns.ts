import { setImmediate } from 'node:timers/promises';

const lastTurns = new WeakMap<object, Promise<unknown>>();

/** Settles as `work` does, but not before the client's earlier work has, however that ended. */
export function inTurn<T>(client: object, work: Promise<T>): Promise<T> {
  const turn = Promise.allSettled([lastTurns.get(client), work]);
  // The pause lets this message through its pipes and into its handler before the next is let go.
  lastTurns.set(
    client,
    turn.then(() => setImmediate()),
  );
  return turn.then(() => work);
}

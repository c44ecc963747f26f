// Nest's drivers before 14.2.2, and Mercurius itself, write the request into the object that the
// app's `context` gives. If that is one object for all, later callers become the first one.
import { MADE_FOR, noteOrigin, type Origin, originOf } from './graphql-origin.js';

/** Takes the `context` option, and gives a function that copies it where calls would share it. */
export function isolate(context: unknown): (...args: unknown[]) => unknown {
  const isConstant = typeof context !== 'function';
  return (...args) => {
    const origin = noteOrigin(args);
    const given = isConstant ? context : (context as (...all: unknown[]) => unknown)(...args);
    const handOut = (value: unknown): unknown => {
      const own = isObject(value) ? ownContext(value, origin, isConstant) : value;
      // No call has a constant itself, so there is nothing to tell its copies from.
      origin.hasUnmarked ||= own === value || isConstant;
      return own;
    };
    // No await for a plain result: the function may write the next call into the same object.
    return isThenable(given) ? given.then(handOut) : handOut(given);
  };
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';

/** Each object that went out as it was: to whom, and with which members. */
const handedOut = new WeakMap<object, { origin: Origin | undefined; keys: PropertyKey[] }>();

// They may be another caller's, in a wrapping of the app's own. The driver puts this caller's in.
const CALLER_KEYS: PropertyKey[] = ['req', 'reply', 'connectionParams'];

function ownContext(given: object, origin: Origin, isConstant: boolean): object {
  const keys = Reflect.ownKeys(given);
  const members: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(given);
  const ownerOf = (key: PropertyKey): Origin | undefined => originOf(members[key]?.value);
  const first = handedOut.get(given);
  const isShared = first
    ? first.origin !== origin
    : keys.some((key) => (ownerOf(key) ?? origin) !== origin);
  if (!isShared && !isConstant && Object.isExtensible(given)) {
    if (!first) handedOut.set(given, { origin, keys });
    return given;
  }
  if (first) first.origin = undefined;

  const copy = Object.create(Reflect.getPrototypeOf(given)) as object;
  for (const key of keys) {
    // What has been added since is the first call's: its user, or its request-scoped providers.
    const isCommon = !CALLER_KEYS.includes(key) && (first?.keys.includes(key) ?? true);
    if (ownerOf(key) ? ownerOf(key) !== origin : !isCommon) continue;
    const member = { ...members[key], configurable: true };
    Object.defineProperty(copy, key, 'value' in member ? { ...member, writable: true } : member);
  }
  return Object.assign(copy, { [MADE_FOR]: origin });
}

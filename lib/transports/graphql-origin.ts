// Whose request a GraphQL context holds. An app's `context` function may give one object to every
// call, and nobody can tell until the second call. By then the first one has that very object, and
// the function may have written the second one's request into it.

/** One HTTP request, or one connection. */
export interface Origin {
  /** Whether it was given a context that is not marked with `MADE_FOR`. */
  hasUnmarked: boolean;
}

/** Marks our copy of a shared context with its origin. The drivers' own copies carry it on. */
export const MADE_FOR = Symbol('nestjs-vk-auth');

interface Source {
  req?: Source;
  headers?: object;
  connectionParams?: unknown;
  extra?: { request?: Source };
}

const origins = new WeakMap<object, Origin>();

/** The origin of a request, its reply, its headers or a connection's params. */
export const originOf = (part: unknown): Origin | undefined => origins.get(part as object);

/** Takes what a driver passes to a `context` function. */
export function noteOrigin(args: unknown[]): Origin {
  const parts = (args.slice(0, 2) as (Source | undefined)[])
    .flatMap((source) => [source, source?.req, source?.extra?.request])
    .flatMap((source) => [source, source?.headers, source?.connectionParams])
    .filter((part): part is object => typeof part === 'object' && part !== null);
  const origin = originOf(args[0]) ?? { hasUnmarked: false };
  for (const part of parts) origins.set(part, origin);
  return origin;
}

/** Whether `part` came with another call than the one that `context` was given to. */
export function isForeign(part: unknown, context: { [MADE_FOR]?: Origin }): boolean {
  const origin = originOf(part);
  return origin !== undefined && !origin.hasUnmarked && context[MADE_FOR] !== origin;
}

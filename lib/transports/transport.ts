import type { ArgumentsHost, ExecutionContext, HttpException } from '@nestjs/common';
import type { Caller } from './caller.js';

/** What differs from one kind of call to another. */
export interface Transport {
  /** Where the client put its launch. `header` is in lower case. */
  credential(context: ExecutionContext, header: string): unknown;
  /** Leaves the caller on the call's own object. `undefined` takes it away. */
  keep(context: ExecutionContext, caller: Caller | undefined): void;
  /** What `keep` left for this call, and never what it left for another. */
  callerOf(host: ArgumentsHost): Caller | undefined;
  /** Where one request makes several calls: an object that they share, and no other request. */
  operation?(context: ExecutionContext): object | undefined;
  /** Where calls have an order: holds this one's `work` until the earlier ones have gone on. */
  inTurn?<T>(context: ExecutionContext, work: Promise<T>): Promise<T>;
  /** What to do about a call with no caller, where binding the guard is not enough. */
  remedy?(context: ExecutionContext): string | undefined;
  /** A named argument of the call, for `groupParam`. */
  argument?(context: ExecutionContext, name: string): unknown;
  /** Stops the call, and tells the client in the transport's own way. */
  refuse(context: ExecutionContext, exception: HttpException): false | Promise<never>;
}

export type Headers = Record<string, unknown>;

/** `undefined` for an exception filter's host, which has no handler. */
export function routeOf(host: ArgumentsHost): ExecutionContext | undefined {
  return (host as Partial<ExecutionContext>).getHandler?.()
    ? (host as ExecutionContext)
    : undefined;
}

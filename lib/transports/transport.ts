import type { ExecutionContext, HttpException } from '@nestjs/common';

/** What differs from one kind of call to another. */
export interface Transport {
  /** Where the client put its launch. `header` is in lower case. */
  credential(context: ExecutionContext, header: string): unknown;
  /** An object that guards, interceptors and parameter decorators all see during one call. */
  anchor(context: ExecutionContext): object | undefined;
  /** Where one request makes several calls: an object that they share, and no other request. */
  operation?(context: ExecutionContext): object | undefined;
  /** A named argument of the call, for `groupParam`. */
  argument?(context: ExecutionContext, name: string): unknown;
  /** Stops the call, and tells the client in the transport's own way. */
  refuse(context: ExecutionContext, exception: HttpException): false | Promise<never>;
}

export type Headers = Record<string, unknown>;

import type { Logger } from '@nestjs/common';

// Request-scoped options may take an app's id from the call, and so let a caller make up causes.
const MOST_CAUSES = 1000;

/** What a registration has warned of. It outlives the parts that are made for each request. */
export class Warnings {
  readonly #causes = new Set<string>();

  once(logger: Logger, cause: string, message: string): void {
    if (this.#causes.has(cause) || this.#causes.size >= MOST_CAUSES) return;
    this.#causes.add(cause);
    logger.warn(message);
  }
}

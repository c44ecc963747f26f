import { Logger } from '@nestjs/common';
import type { Refusal } from '../core/launch/refusal.js';
import type { Warnings } from './warnings.js';

/**
 * Logs every refusal at `debug`, and warns once per cause where real users are locked out, or
 * where a refusal was probably meant.
 */
export class RefusalLog {
  readonly #logger = new Logger('VkLaunchGuard');
  readonly #warnings: Warnings;

  constructor(warnings: Warnings) {
    this.#warnings = warnings;
  }

  refused(refusal: Refusal): void {
    const { reason, message, lockOut } = refusal;
    this.debug(reason, message);
    if (!lockOut) return;
    const warning = `A launch that VK signed was refused. ${message} ${lockOut.remedy}`;
    this.#warnings.once(this.#logger, `launch: ${lockOut.cause}`, warning);
  }

  /** `what` is the result of `loadUser`, in words. */
  emptyUser(what: string): void {
    const warning =
      `loadUser gave ${what}, which counts as a user, so the caller was let in. ` +
      'To refuse a caller, return null, undefined or false: for a list of rows, return rows[0].';
    this.#warnings.once(this.#logger, 'empty user', warning);
  }

  debug(reason: string, message: string): void {
    this.#logger.debug(`Refused (${reason}): ${message}`);
  }
}

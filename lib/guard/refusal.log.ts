import { Logger } from '@nestjs/common';
import { UNLISTED_REMEDY } from '../launch/fields.js';
import type { Refusal } from '../launch/refusal.js';
import { unlistedFieldOf } from '../launch/verdict.js';

/** Logs every refusal at `debug`, and warns once per cause where real users are locked out. */
export class RefusalLog {
  readonly #logger = new Logger('VkLaunchGuard');
  readonly #warned = new Set<string>();

  refused(refusal: Refusal): void {
    this.debug(refusal.reason, refusal.message);
    // Only a launch that VK did sign gets to either warning.
    const unlisted = unlistedFieldOf(refusal);
    if (unlisted) {
      this.#warnOnce(unlisted, refusal, UNLISTED_REMEDY);
    } else if (refusal.reason === 'not_yet_valid') {
      this.#warnOnce('clock', refusal, "Set this server's clock right.");
    }
  }

  debug(reason: string, message: string): void {
    this.#logger.debug(`Refused (${reason}): ${message}`);
  }

  #warnOnce(cause: string, { message }: Refusal, remedy: string): void {
    if (this.#warned.has(cause)) return;
    this.#warned.add(cause);
    this.#logger.warn(`A launch that VK signed was refused. ${message} ${remedy}`);
  }
}

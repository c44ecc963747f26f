import { Logger } from '@nestjs/common';
import type { Refusal } from '../core/launch/refusal.js';

/** Logs every refusal at `debug`, and warns once per cause where real users are locked out. */
export class RefusalLog {
  readonly #logger = new Logger('VkLaunchGuard');
  readonly #warned = new Set<string>();

  refused(refusal: Refusal): void {
    const { reason, message, lockOut } = refusal;
    this.debug(reason, message);
    if (!lockOut || this.#warned.has(lockOut.cause)) return;
    this.#warned.add(lockOut.cause);
    this.#logger.warn(`A launch that VK signed was refused. ${message} ${lockOut.remedy}`);
  }

  debug(reason: string, message: string): void {
    this.#logger.debug(`Refused (${reason}): ${message}`);
  }
}

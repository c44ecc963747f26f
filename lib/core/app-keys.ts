import type { KeyObject } from 'node:crypto';
import type { Settings } from './launch/verdict.js';

/** How `nestjs-vk-auth/payments` gets a registration's keys. */
export class AppKeys {
  // Private, so that logging it cannot show a key.
  readonly #keys: Settings['keys'];

  constructor({ keys }: Settings) {
    this.#keys = keys;
  }

  of(appId: number): readonly KeyObject[] {
    return this.#keys.get(appId) ?? [];
  }
}

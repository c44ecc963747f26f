import type { VkLaunchParams } from '../launch/params.js';
import type { Refusal } from '../launch/refusal.js';

/** Who is calling. The guard leaves it on a call that it lets through, and on no other. */
export interface Caller {
  /** Absent on a public or anonymous call. */
  readonly launch?: VkLaunchParams | undefined;
  /** Why there is no launch, where one was looked for. */
  readonly refusal?: Refusal | undefined;
  /** The registration that looked, and the call that it looked at. */
  readonly finder?: object;
  readonly args?: readonly unknown[];
}

/** The caller of a public route. */
export const NOBODY: Caller = Object.freeze({});

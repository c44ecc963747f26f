import type { VkLaunchParams } from '../core/launch/params.js';
import type { Refusal } from '../core/launch/refusal.js';

/** Who is calling. The guard leaves it on a call that it lets through, and on no other. */
export interface Caller {
  /** Absent on a public or anonymous call. */
  readonly launch?: VkLaunchParams | undefined;
  /** Why there is no launch, where one was looked for. */
  readonly refusal?: Refusal | undefined;
  /** Whether the registration has `loadUser`. */
  readonly loadsUser: boolean;
  /** What `loadUser` gave, once it has accepted the user. */
  user?: unknown;
  /** Whether it does. Fields of one GraphQL operation wait for the same answer. */
  isAccepted?: Promise<boolean>;
  /** The registration that looked, and the call that it looked at. */
  readonly finder?: object;
  readonly args?: readonly unknown[];
}

/** The caller of a public route. */
export const nobody = ({ loadsUser }: Pick<Caller, 'loadsUser'>): Caller => ({ loadsUser });

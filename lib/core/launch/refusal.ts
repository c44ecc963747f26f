/** Why a launch was refused. The first that applies is given, in this order. */
export type VkRefusalReason =
  'missing' | 'malformed' | 'unknown_app' | 'bad_signature' | 'expired' | 'not_yet_valid';

export interface Refusal<Reason extends VkRefusalReason = VkRefusalReason> {
  readonly ok: false;
  readonly reason: Reason;
  /** For the server's developer. Never holds `sign` or the key. */
  readonly message: string;
  /** @internal Set where VK did sign the launch, so that real users are being turned away. */
  readonly lockOut?: LockOut;
}

/** @internal */
export interface LockOut {
  /** A field's name, or `clock`. */
  readonly cause: string;
  readonly remedy: string;
}

export type Unreadable = Refusal<'missing' | 'malformed'>;

// Refusals are plain values: an Error's stack trace costs more than the whole check.
export function refuse<Reason extends VkRefusalReason>(
  reason: Reason,
  message: string,
): Refusal<Reason> {
  return { ok: false, reason, message };
}

export function malformed(message: string): Unreadable {
  return refuse('malformed', message);
}

/** @internal Not enumerable: to users, a refusal is `{ ok, reason, message }`. */
export function lockedOut(refusal: Refusal, lockOut: LockOut): Refusal {
  return Object.defineProperty(refusal, 'lockOut', { value: lockOut });
}

/** Thrown by `getLaunchParams` and `getVerifiedLaunchParams` when there is no launch to read. */
export class InvalidInitDataError extends Error {
  override readonly name = 'InvalidInitDataError';

  constructor(
    message: string,
    readonly reason: 'missing' | 'malformed' = 'malformed',
  ) {
    super(message);
  }
}

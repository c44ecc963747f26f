// A launch, with how long it should last and what the server has said of it.
import { signedAt } from './launch.js';

/** The times are in milliseconds. A phone's clock may be hours off from VK's. */
export interface Term {
  readonly launch: string;
  /** By VK's clock. */
  readonly issuedAt: number;
  /** By the device's clock. */
  readonly arrivedAt: number;
  /** A guess, by the device's clock. */
  readonly endsAt: number;
  /** What to go back to, since a reply of the bridge may not match its own `sign`. */
  readonly earlier?: Term | undefined;
  /** It has been given out for a call, so a wrong key on the server would have shown. */
  isSent?: boolean;
  /** The server has said so, or it has been held for longer than the TTL. */
  isExpired?: boolean;
  /** The server has said so, and there was nothing to go back to. Its key may be wrong. */
  isInvalid?: boolean;
  /** The client has gone back to it. Until this time, only the server can call it expired. */
  trialEndsAt?: number;
  /** `onExpired` has been called for it. */
  isReported?: boolean;
}

/** The page's launch may be days old. */
export function pageTerm(launch: string, now: number, ttl: number): Term {
  const issuedAt = signedAt(launch);
  return { launch, issuedAt, arrivedAt: now, endsAt: Math.min(issuedAt, now) + ttl };
}

/** The bridge's launch is new, so it is timed from its arrival. */
export function bridgeTerm(launch: string, now: number, ttl: number, earlier: Term): Term {
  return { launch, issuedAt: signedAt(launch), arrivedAt: now, endsAt: now + ttl, earlier };
}

/** On a fast clock the earlier launch only seems to be over. Two of VK's times show its true age. */
export function earlierTerm(later: Term, now: number, ttl: number): Term | undefined {
  const { earlier } = later;
  if (!earlier || earlier.endsAt > now) return earlier;
  const endsByVk = later.endsAt - (later.issuedAt - earlier.issuedAt);
  return { ...earlier, endsAt: Math.min(endsByVk, earlier.arrivedAt + ttl) };
}

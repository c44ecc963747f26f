// What a socket knows of the launch in its handshake. With a client that is not from
// `createVkClient`, such as a mock, that is only what `getLaunch` and the server say.
import { steadyClock } from '../clock.js';
import { type Held, keepers } from '../keeper.js';
import { signedAt } from '../launch.js';
import type { VkClient } from '../types.js';

/** The longest that a renewal may wait where the end of the launch is not known. */
const BLIND_WAIT_MS = 10_000;
/** A renewal stops waiting this long before the end, since the server's clock may be fast. */
const RESERVE_MS = 15_000;

export interface SocketLaunch {
  /** One that the server has not called expired, or nothing. It never rejects. */
  readonly get: () => Promise<string>;
  /** The same for a socket that is idle, where the clock alone should cause no `onExpired`. */
  poll(): Promise<string>;
  /** The client's present one. It asks nothing. */
  peek(): string | undefined;
  /** The one in the last handshake. */
  sent(): string;
  readonly markSent: (launch: string) => void;
  markExpired(): void;
  /** Says whether another launch is worth a try. */
  markInvalid(): boolean;
  /** Notes that there is a fresh one to take the place of the one that was sent. */
  markDue(fresh: string): void;
  isDue(): boolean;
  /** Whether the one that was sent will last, if its renewal is put off for a moment. */
  canWait(): boolean;
  /** Whether each `poll` would call the bridge. */
  isLacking(): boolean;
  /** Whether the one that was sent has expired, or is within moments of it. */
  isOver(): boolean;
  /** Whether a message should wait for a new handshake. */
  isUnfit(): boolean;
}

export function socketLaunch(vk: VkClient): SocketLaunch {
  const keeper = keepers.get(vk.getLaunch);
  const held = (): Partial<Held> => keeper?.held() ?? {};
  const { ttl = Infinity, now = steadyClock() } = held();
  // vk_ts is rounded down to its second, and a launch takes some time to arrive.
  const doubt = 1000 + Math.min(2000, ttl / 10);
  const reserve = Math.max(doubt, Math.min(RESERVE_MS, ttl / 6));
  let sent = '';
  let refused: string | undefined;
  /** The one that was sent is invalid, and another is worth a try. */
  let isDropped = false;
  let wasLeftEmpty = false;
  let overAt = Infinity;
  let unfitAt = Infinity;
  let isEndKnown = false;
  /** Set while a renewal is due. */
  let waitEndsAt: number | undefined;

  const isUnfit = (): boolean => isDropped || sent === refused || now() >= unfitAt;

  async function get(): Promise<string> {
    try {
      const launch = await vk.getLaunch(refused);
      return launch === refused ? '' : launch;
    } catch {
      return '';
    }
  }

  /** Until when the renewal with this launch may be put off. */
  function endOfWait(fresh: string): number {
    // A slow clock hides how old the page's own launch was on arrival. Two of VK's times show it.
    const age = signedAt(fresh) - signedAt(sent);
    const { endsAt: freshEndsAt = Infinity } = held();
    const overByVk = freshEndsAt - age - reserve;
    if (isEndKnown) return overByVk;
    // A launch that is replaced when young has a short TTL, and so only moments left.
    const blindWait = Math.min(BLIND_WAIT_MS, age / 10);
    return Math.min(overByVk, now() + blindWait);
  }

  return {
    get,
    poll: () => (keeper && sent !== refused ? keeper.get() : get()),
    peek: () => held().launch,
    sent: () => sent,
    markSent(launch) {
      const guess = held().endsAt ?? Infinity;
      // If the server accepts a launch that seems expired, the clock or the TTL is wrong.
      const endsAt = guess > now() ? guess : now() + ttl;
      sent = launch;
      isDropped = false;
      overAt = endsAt - doubt;
      // Or in its last moments each message would cause a handshake of its own.
      unfitAt = overAt > now() ? overAt : endsAt;
      isEndKnown = endsAt === guess && Number.isFinite(guess);
      waitEndsAt = undefined;
    },
    markExpired() {
      refused = sent;
    },
    markInvalid() {
      const earlier = keeper?.goBack(sent, true);
      // With no launch of the page's own, only a second refusal tells a wrong key from a bad reply.
      isDropped = earlier === '' ? !wasLeftEmpty : !!earlier;
      if (earlier === '') wasLeftEmpty = true;
      if (earlier === refused) refused = undefined; // The server's key may have changed since.
      return isDropped;
    },
    markDue(fresh) {
      waitEndsAt = waitEndsAt ?? endOfWait(fresh); // `??=` would need Chrome 85.
    },
    isDue: () => waitEndsAt !== undefined && held().launch !== sent, // The client may have gone back.
    canWait() {
      if (!sent || sent === held().lastExpired || isUnfit()) return false;
      return waitEndsAt === undefined || now() < waitEndsAt;
    },
    isLacking: () => sent === refused || !!held().isExpired,
    isOver: () => sent === refused || now() >= overAt,
    isUnfit,
  };
}

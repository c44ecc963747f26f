// Holds the launch, and decides when to ask the bridge for a new one.
//
// VK's events are only hints. A return may cause a new call to the bridge, and the background holds
// back `onExpired`, but neither ever keeps the bridge from being asked.
import { askBridge, watchBackground } from './bridge.js';
import { steadyClock } from './clock.js';
import { launchIn, signedAt } from './launch.js';
import type { VkClientOptions } from './types.js';

const BRIDGE_MS = 5000;
const RETRY_MS = 300;

export interface Held {
  readonly launch: string;
  /** The server has said so, or it has been held for longer than the TTL. */
  readonly isExpired: boolean;
  /** The last launch of which that was true, even if it has been replaced since. */
  readonly lastExpired: string | undefined;
  /** A guess, by `now`. */
  readonly endsAt: number;
  /** In milliseconds. */
  readonly ttl: number;
  readonly now: () => number;
}

export interface Keeper {
  /** Calls to the bridge so far. Only the failure of a later one says anything about a request. */
  calls(): number;
  /** Asks nothing. */
  held(): Held;
  /** The launch for a request whose reply the client will read. */
  get(): Promise<string>;
  /** The launch for a call whose reply the client will not see. It is `getLaunch`. */
  readonly handOut: (refused?: string) => Promise<string>;
  /** Takes the server's word that this launch has expired. Gives another, or nothing. */
  replace(expired: string, since: number): Promise<string>;
  /** The same where the bridge has only just given it, and so has nothing better. */
  giveUp(expired: string): void;
  /** A guess by a reply's `Date` header or, without one, by the device's clock. */
  seemsExpired(date: string | null): boolean;
}

/** By `getLaunch`, so that a socket can time its launch with no new member in `VkClient`. */
export const keepers = new WeakMap<object, Keeper>();

export function keepLaunch(
  { bridge, onExpired, ttlSeconds }: VkClientOptions,
  first: string,
): Keeper {
  const ttl = Number(String(ttlSeconds ?? '').trim() || 3600) * 1000;
  if (!(ttl >= 0)) throw new TypeError('createVkClient: ttlSeconds must be 0 or more.');
  // vk_ts is rounded down to its second.
  const margin = Math.min(60_000, 1000 + ttl / 5);

  const now = steadyClock();
  let launch = launchIn(first.replace(/^[^?&=]*\?|#.*/g, ''));
  /** By VK's clock. */
  let issuedAt = signedAt(launch);
  // A phone's clock may be hours off, so a launch is timed from its arrival wherever that is known.
  let arrivedAt = now();
  let endsAt = Math.min(issuedAt, arrivedAt) + ttl;
  /** The server has said so, or it has been held for longer than the TTL. */
  let isExpired = false;
  let lastExpired: string | undefined;
  let isReported = false;

  /** Set for as long as the bridge is being asked. */
  let timer: ReturnType<typeof setTimeout> | undefined;
  /** A call and its retry count as one. */
  let calls = 0;
  /** The number of the call that failed last, or 0 if there has been an answer or a return since. */
  let failedCall = 0;
  /** Or every request would wait for a bridge that has nothing to give. */
  let pause = 0;
  let pausedAt = 0;
  /** Unanswered calls. While a return has left one, the failure of another ends no wait. */
  const open = new Set<unknown>();
  const waiting: (() => void)[] = [];

  const isAway = watchBackground(bridge, () => {
    pause = 0;
    failedCall = 0;
    // VK may have dropped a call that came in the background.
    if (timer || isExpired) void ask();
  });

  const isOutlived = (): boolean => now() - arrivedAt > ttl;
  const hasFailedSince = (call: number): boolean => failedCall > call;
  const isNewer = (answer: string): boolean => !!answer && (!launch || signedAt(answer) > issuedAt);

  function report(): void {
    if (timer || !failedCall || !isExpired || isReported || isAway()) return;
    isReported = true;
    try {
      onExpired?.();
    } catch (error) {
      // Thrown from here it would fail a request, and thrown later it would end a Node process.
      ((globalThis as { reportError?: typeof console.error }).reportError ?? console.error)(error);
    }
  }

  async function ask(isRetry?: boolean): Promise<void> {
    clearTimeout(timer);
    const own = setTimeout(take, BRIDGE_MS, '');
    timer = own;
    await Promise.resolve(); // So that the call counts for all the requests that start together.
    if (!isRetry) calls++;
    open.add(own);
    const answer = await askBridge(bridge);
    open.delete(own);

    const isAwaited = timer === own;
    const isFirstFailure = !!bridge && !answer && !isRetry;
    const isFinal = !!answer || open.size === 0;
    if (isAwaited && isFirstFailure) {
      // A call can fail for no other reason than that it came at the moment of a return.
      clearTimeout(timer);
      timer = setTimeout(() => void ask(true), RETRY_MS);
    } else if ((isAwaited && isFinal) || isNewer(answer)) {
      take(answer);
    }
  }

  function take(answer: string): void {
    clearTimeout(timer);
    timer = undefined;
    open.clear();
    pausedAt = Date.now();
    // A pause that begins while the launch is valid does not outlast it.
    pause = Math.min(margin / 2, endsAt > now() ? endsAt - now() : margin);
    if (isNewer(answer)) {
      launch = answer;
      issuedAt = signedAt(answer);
      arrivedAt = now();
      endsAt = arrivedAt + ttl;
      isExpired = false;
      isReported = false;
      pause = 0;
    }
    // The same launch again, or an older one, is no failure while it may still be valid.
    failedCall = answer && !isExpired ? 0 : calls;
    for (const wake of waiting.splice(0)) wake();
    report();
  }

  /** Shares an open call. If VK had dropped that one before the request came, it makes another. */
  async function refresh(since: number): Promise<void> {
    let limit: typeof timer;
    // Each return gives the bridge its time anew, so a request has a limit of its own.
    const tooLong = new Promise((wake) => {
      limit = setTimeout(wake, 2 * BRIDGE_MS, true);
    });
    let isTimedOut;
    do {
      if (!timer) void ask();
      const settled = new Promise<void>((wake) => waiting.push(wake));
      isTimedOut = await Promise.race([tooLong, settled]);
    } while (!isTimedOut && isExpired && !hasFailedSince(since));
    clearTimeout(limit);
  }

  async function get(): Promise<string> {
    const isDue = now() >= endsAt - margin && Math.abs(Date.now() - pausedAt) >= pause;
    if (timer || !launch || isExpired || isDue) await refresh(calls);
    return launch;
  }

  /** Whether that launch is still the one that is held. */
  function markExpired(expired: string | undefined): boolean {
    const isHeld = !!expired && expired === launch;
    if (isHeld) {
      isExpired = true;
      lastExpired = launch;
    }
    return isHeld;
  }

  return {
    get,
    calls: () => calls,
    held: () => ({ launch, isExpired, lastExpired, endsAt, ttl, now }),
    handOut(refused) {
      markExpired(isOutlived() ? launch : refused);
      return get();
    },
    async replace(expired, since) {
      if (markExpired(expired) && !hasFailedSince(since)) await refresh(since);
      report();
      return launch === expired ? '' : launch;
    },
    giveUp(expired) {
      if (markExpired(expired) && !timer) take('');
    },
    seemsExpired: (date) =>
      (date ? Date.parse(date) - issuedAt >= ttl : now() > endsAt) || isOutlived(),
  };
}

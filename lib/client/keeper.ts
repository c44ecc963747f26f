// Holds the launch, and decides when to ask the bridge for a new one.
//
// VK's events are only hints. A return may cause a new call to the bridge, and the background holds
// back `onExpired`, but neither ever keeps the bridge from being asked.
import { askBridge, watchBackground } from './bridge.js';
import { steadyClock } from './clock.js';
import { launchIn, signedAt } from './launch.js';
import { INVALID } from './refusal.js';
import { bridgeTerm, earlierTerm, pageTerm, type Term } from './term.js';
import type { VkClientOptions } from './types.js';

const BRIDGE_MS = 5000;
const RETRY_MS = 300;
/** Enough for a socket to try a launch and tell of the answer, with its longest pause before each. */
const TRIAL_MS = 15_000;

export interface Held extends Readonly<Term> {
  /** The last launch that has expired, even if it has been replaced since. */
  readonly lastExpired: string | undefined;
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
  readonly handOut: (refused?: string, errorCode?: unknown) => Promise<string>;
  /** Takes the server's word that this launch has expired. Gives another, or nothing. */
  replace(expired: string, since: number): Promise<string>;
  /** The same after a repeated request, where the bridge has only just been asked. */
  giveUp(expired: string): void;
  /**
   * Takes the server's word that this launch is invalid, which fails the call that brought it. Gives
   * the launch held before, which may be empty, or `undefined` if the server has refused that too.
   * If the caller will try that launch, the server decides whether it has expired. If not, the clock
   * does, but only for a launch that has been sent.
   */
  goBack(invalid: string, willTry: boolean): string | undefined;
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
  let term = pageTerm(launchIn(first.replace(/^[^?&=]*\?|#.*/g, '')), now(), ttl);
  let lastExpired: string | undefined;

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
    if (timer || term.isExpired) void ask();
  });

  const isOutlived = (): boolean => now() - term.arrivedAt > ttl;
  const isOnTrial = (): boolean => now() < (term.trialEndsAt ?? -Infinity) && !term.isExpired;
  const isEnding = (): boolean => now() >= term.endsAt - margin;
  const hasFailedSince = (call: number): boolean => failedCall > call;
  const isNewer = (answer: string): boolean =>
    !!answer && (!term.launch || signedAt(answer) > term.issuedAt);

  function report(): void {
    if (timer || !failedCall || isAway()) return;
    if (!term.isExpired || term.isInvalid || term.isReported) return;
    term.isReported = true;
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
    pause = Math.min(margin / 2, term.endsAt > now() ? term.endsAt - now() : margin);
    if (isNewer(answer)) {
      // What came before a launch that has had its time is of no more use.
      const earlier = term.isExpired || isEnding() ? { ...term, earlier: undefined } : term;
      term = bridgeTerm(answer, now(), ttl, earlier);
      pause = 0;
    }
    // The same launch again, or an older one, is no failure while it may still be valid.
    failedCall = answer && !term.isExpired ? 0 : calls;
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
    } while (!isTimedOut && term.isExpired && !hasFailedSince(since));
    clearTimeout(limit);
  }

  async function get(): Promise<string> {
    const isDue = isEnding() && !isOnTrial() && Math.abs(Date.now() - pausedAt) >= pause;
    if (timer || !term.launch || term.isExpired || isDue) await refresh(calls);
    term.isSent = true;
    return term.launch;
  }

  /** Whether that launch is still the one that is held. */
  function markExpired(expired: string | undefined): boolean {
    const isHeld = !!expired && expired === term.launch;
    if (isHeld) {
      term.isExpired = true;
      lastExpired = expired;
    }
    return isHeld;
  }

  /** The server calls a launch expired only if its signature is right. */
  function markRefused(expired: string | undefined): boolean {
    if (expired === term.launch) term.isInvalid = false;
    return markExpired(expired);
  }

  function goBack(invalid: string | undefined, willTry: boolean): string | undefined {
    if (invalid && invalid === term.launch) {
      const earlier = earlierTerm(term, now(), ttl);
      if (earlier) resume(earlier, willTry);
      else term.isInvalid = true;
    }
    return term.isInvalid ? undefined : term.launch;
  }

  /** Only the server's answer to the earlier launch tells a bad reply from a wrong key. */
  function resume(earlier: Term, willTry: boolean): void {
    const isOver = earlier.isExpired || now() >= earlier.endsAt;
    term = earlier;
    term.isExpired = false;
    if (isOver && willTry) term.trialEndsAt = now() + TRIAL_MS;
    else if (isOver && term.isSent) markExpired(term.launch);
    if (!timer) take('');
    if (isOver && !willTry) pause = 0;
  }

  return {
    get,
    goBack,
    calls: () => calls,
    held: () => ({ ...term, lastExpired, ttl, now }),
    handOut(refused, errorCode) {
      if (errorCode === INVALID) return Promise.resolve(goBack(refused, true) ?? '');
      const wasOnTrial = isOnTrial();
      markRefused(refused);
      if (wasOnTrial) report();
      else if (isOutlived()) markExpired(term.launch);
      return get();
    },
    async replace(expired, since) {
      if (markRefused(expired) && !hasFailedSince(since)) await refresh(since);
      report();
      return term.launch === expired ? '' : term.launch;
    },
    giveUp(expired) {
      if (markRefused(expired) && !timer) take('');
    },
    seemsExpired: (date) =>
      (date ? Date.parse(date) - term.issuedAt >= ttl : now() > term.endsAt) || isOutlived(),
  };
}

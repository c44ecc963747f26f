// Holds the launch, and decides when to ask the bridge for a new one. It is in one of three states:
//
// | State    | Meaning                            | Next                                          |
// | -------- | ---------------------------------- | --------------------------------------------- |
// | `ready`  | No call to the bridge is open.     | `asking`, once the launch is due or expired   |
// | `asking` | Requests wait for the bridge.      | `ready` with an answer, else `failed`         |
// | `failed` | The bridge has just given nothing. | `ready` or `asking`, on a request or a return |
//
// The app is told of an expired launch only in `failed`, and only in the foreground.
import { askBridge, watchBackground } from './bridge.js';
import { steadyClock } from './clock.js';
import { launchIn, signedAt } from './launch.js';
import type { VkClientOptions } from './types.js';

const BRIDGE_MS = 5000;

type State = 'ready' | 'asking' | 'failed';

/** A phone's clock may be hours off, so a launch is timed from its arrival wherever that is known. */
interface Held {
  readonly launch: string;
  /** By VK's clock. */
  readonly signedAt: number;
  readonly arrivedAt: number;
  /** When its TTL seems to end, by the device's clock. */
  readonly endsAt: number;
  /** The server has said so, or it has been held for longer than the TTL. */
  isExpired?: boolean;
  isReported?: boolean;
}

export interface Keeper {
  /** The launch for a request whose reply the client will read. */
  get(): Promise<string>;
  /** The launch for a call whose reply the client will not see. It is `getLaunch`. */
  readonly handOut: (refused?: string) => Promise<string>;
  /** Takes the server's word that this launch has expired. Gives another, or nothing. */
  replace(expired: string): Promise<string>;
  /** The same where the bridge has only just given it, and so has nothing better. */
  giveUp(expired: string): void;
  /** A guess by a reply's `Date` header or, without one, by the device's clock. */
  seemsExpired(date: string | null): boolean;
}

export function keepLaunch({ bridge, onExpired, ...options }: VkClientOptions): Keeper {
  const ttl = Number(String(options.ttlSeconds ?? '').trim() || 3600) * 1000;
  if (!(ttl >= 0)) throw new TypeError('createVkClient: ttlSeconds must be 0 or more.');
  // vk_ts is rounded down to its second.
  const margin = Math.min(60_000, 1000 + ttl / 5);

  const now = steadyClock();
  const first = launchIn(options.launch?.replace(/^[^?&=]*\?|#.*/g, '') ?? '');
  let held = hold(first, Math.min(signedAt(first), now()));
  let state: State = 'ready';
  /** Of the open call to the bridge. */
  let timer: ReturnType<typeof setTimeout> | undefined;
  /** Or every request would wait for a bridge that has nothing to give. */
  let pausedUntil = 0;
  const waiting: (() => void)[] = [];

  const isAway = watchBackground(bridge, () => {
    pausedUntil = 0;
    // VK may have dropped a call that came in the background.
    if (state === 'asking' || held.isExpired) ask();
    else enter('ready');
  });

  function hold(launch: string, since = now()): Held {
    return { launch, signedAt: signedAt(launch), arrivedAt: now(), endsAt: since + ttl };
  }

  const age = (): number => now() - held.arrivedAt;

  function enter(next: State): void {
    clearTimeout(timer);
    timer = undefined;
    state = next;
    for (const wake of waiting.splice(0)) wake();
    report();
  }

  function report(): void {
    if (state !== 'failed' || !held.isExpired || held.isReported || isAway()) return;
    held.isReported = true;
    try {
      onExpired?.();
    } catch (error) {
      // Thrown from here it would fail a request, and thrown later it would end a Node process.
      ((globalThis as { reportError?: typeof console.error }).reportError ?? console.error)(error);
    }
  }

  function ask(): void {
    enter('asking');
    const own = (timer = setTimeout(take, BRIDGE_MS, ''));
    void askBridge(bridge).then((answer) => {
      // An answer that comes late counts only if it is newer.
      if (timer === own || signedAt(answer) > held.signedAt) take(answer);
    });
  }

  function take(answer: string): void {
    const isNew = answer && (!held.launch || signedAt(answer) > held.signedAt);
    if (isNew) held = hold(answer);
    pausedUntil = isNew ? 0 : now() + margin / 2;
    // The same launch again, or an older one, is no failure while it may still be valid.
    enter(answer && !held.isExpired ? 'ready' : 'failed');
  }

  async function refresh(): Promise<void> {
    if (state !== 'asking') ask();
    // A return asks anew. A request waits for that too, but only once, so that none can hang.
    for (let turn = 0; turn < 2 && state === 'asking'; turn++) {
      await new Promise<void>((wake) => waiting.push(wake));
    }
  }

  async function get(): Promise<string> {
    const isUseless = !held.launch || held.isExpired;
    const isDue = isUseless || now() >= held.endsAt - margin;
    // In the foreground, trying again with a useless launch always asks the bridge again.
    const isPaused = now() < pausedUntil && (!isUseless || isAway());
    if (state === 'asking' || (isDue && !isPaused)) await refresh();
    // This request has not seen the bridge fail, so its refusal may ask again.
    else if (!isAway()) enter('ready');
    return held.launch;
  }

  /** Whether that launch is still the one that is held. */
  function markExpired(launch: string | undefined): boolean {
    return !!launch && launch === held.launch && (held.isExpired = true);
  }

  return {
    get,
    handOut(refused) {
      markExpired(age() > ttl ? held.launch : refused);
      return get();
    },
    async replace(expired) {
      if (markExpired(expired) && state !== 'failed') await refresh();
      report();
      return held.launch === expired ? '' : held.launch;
    },
    giveUp(expired) {
      if (markExpired(expired) && state !== 'asking') enter('failed');
    },
    seemsExpired(date) {
      const isPast = date ? Date.parse(date) - held.signedAt >= ttl : now() > held.endsAt;
      return isPast || age() > ttl;
    },
  };
}

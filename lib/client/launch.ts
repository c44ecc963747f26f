import type { VkClientOptions } from './types.js';

const BRIDGE_MS = 5000;

/** Holds the current launch. A phone's clock may be hours off, so it goes by the time that passes. */
export interface Keeper {
  get(): Promise<string>;
  /** Replaces a launch that the server has called expired. Gives nothing where it cannot. */
  replace(refused: string, since?: number): Promise<string | undefined>;
  /** `replace`, for a request that is not repeated. It gives up if it gets no newer launch. */
  renew(refused: string, since: number): Promise<void>;
  /** Tells the app that this launch is its last. */
  giveUp(refused: string): void;
  /** Whether the launch has been held for longer than the TTL, and so is expired by any clock. */
  isOutlived(): boolean;
  /** Whether it has expired by a reply's `Date` header or, without one, by the device's clock. */
  isOld(date: string | null): boolean;
  /** For `since`: a failure after it is not waited for again. */
  failures(): number;
}

export function keepLaunch({ bridge, onExpired, ...options }: VkClientOptions): Keeper {
  const ttl = Number(String(options.ttlSeconds ?? '').trim() || 3600) * 1000;
  if (!(ttl >= 0)) throw new TypeError('createVkClient: ttlSeconds must be 0 or more.');
  // vk_ts is rounded down to its second.
  const margin = Math.min(60_000, 1000 + ttl / 5);

  let launch = credentialIn(options.launch?.replace(/^[^?&=]*\?|#.*/g, '') ?? '');
  let receivedAt = Date.now();
  let endsAt = Math.min(signedAt(launch), receivedAt) + ttl;
  let dueAt = endsAt - margin;
  let failures = 0;
  let asking: Promise<string> | undefined;
  let lost: string | undefined;

  async function ask(): Promise<string> {
    const start = Date.now();
    const fresh = await askBridge(bridge);
    if (fresh && signedAt(fresh) !== signedAt(launch)) {
      receivedAt = start;
      endsAt = start + ttl;
      dueAt = endsAt - margin;
    } else {
      // Or every request would wait for a bridge that has nothing to give.
      dueAt = Date.now() + margin / 2;
    }
    if (fresh) launch = fresh;
    else failures++;
    return fresh;
  }
  const refresh = (): Promise<string> => (asking ??= ask().finally(() => (asking = undefined)));

  function giveUp(refused: string): void {
    if (lost === refused) return;
    lost = refused;
    onExpired?.();
  }

  async function replace(refused: string, since = failures): Promise<string | undefined> {
    if (launch !== refused) return launch;
    return (since === failures && (await refresh())) || undefined;
  }

  const isOutlived = (): boolean => Date.now() - receivedAt > ttl;

  return {
    giveUp,
    replace,
    isOutlived,
    failures: () => failures,
    async get() {
      if (!launch || asking || Date.now() >= dueAt) await refresh();
      return launch;
    },
    async renew(refused, since) {
      await replace(refused, since);
      if (signedAt(launch) === signedAt(refused)) giveUp(launch);
    },
    isOld(date) {
      const isPast = date ? Date.parse(date) - signedAt(launch) >= ttl : Date.now() > endsAt;
      return launch !== '' && (isPast || isOutlived());
    },
  };
}

/** Empty if it fails or stays silent: the bridge itself waits for ever. */
function askBridge(bridge: VkClientOptions['bridge']): Promise<string> {
  let timer: ReturnType<typeof setTimeout>;
  return new Promise((resolve, reject) => {
    timer = setTimeout(resolve, BRIDGE_MS);
    Promise.resolve(bridge?.send('VKWebAppGetLaunchParams')).then(resolve, reject);
  })
    .then((reply) => {
      const members = Object.entries(reply as Record<string, string | null | undefined>);
      return credentialIn(members.filter((pair): pair is [string, string] => pair[1] != null));
    })
    .catch(() => '')
    .finally(() => {
      clearTimeout(timer);
    });
}

/** What VK signs, and `sign`. Empty without that. */
function credentialIn(source: string | [string, string][]): string {
  const kept = new URLSearchParams();
  new URLSearchParams(source).forEach((value, key) => {
    if (key === 'sign' || key.startsWith('vk_')) kept.append(key, value);
  });
  return kept.get('sign') ? kept.toString() : '';
}

function signedAt(launch: string): number {
  const time = Number(new URLSearchParams(launch).get('vk_ts')) || 0;
  return time < 1e11 ? time * 1000 : time; // Odnoklassniki sends milliseconds.
}

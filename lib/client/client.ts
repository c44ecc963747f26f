import { keepLaunch } from './launch.js';
import { readRefusal } from './refusal.js';
import type { VkClient, VkClientOptions } from './types.js';

// There is none in server-side rendering.
const page = (): { href: string; search: string } | undefined =>
  (globalThis as { location?: { href: string; search: string } }).location;

/**
 * Sends the launch to your back end, and gets a fresh one from VK Bridge when it expires.
 *
 * @example
 * const vk = createVkClient({ bridge, baseUrl: 'https://api.example' });
 * const response = await vk.fetch('/me');
 */
export function createVkClient(options: VkClientOptions = {}): VkClient {
  const keeper = keepLaunch({ ...options, launch: options.launch ?? page()?.search });
  const header = options.header?.trim() || 'authorization';
  const isStandard = header.toLowerCase() === 'authorization';

  async function getLaunch(refused?: string): Promise<string> {
    if (refused) await keeper.replace(refused);
    const launch = await keeper.get();
    if (launch && (launch === refused || keeper.isOutlived())) keeper.giveUp(launch);
    return launch;
  }

  function send(request: Request, launch: string): Promise<Response> {
    if (launch) request.headers.set(header, isStandard ? `Bearer ${launch}` : launch);
    return fetch(request);
  }

  async function fetchWithLaunch(
    input: string | URL | Request,
    init?: RequestInit,
  ): Promise<Response> {
    const here = page()?.href;
    const base = options.baseUrl ? new URL(options.baseUrl, here).href : here;
    const isRequest = typeof input === 'object' && 'url' in input;
    const given = new Request(isRequest ? input : new URL(input, base), init);
    const isOwn = base !== undefined && new URL(given.url).origin === new URL(base).origin;
    // A browser drops Authorization when a redirect leaves the origin, but no other header.
    const couldLeak = isOwn && !isStandard && given.redirect === 'follow';
    const request = new Request(given, {
      // The page's address is a credential.
      referrerPolicy: given.referrerPolicy === 'no-referrer' ? 'no-referrer' : 'origin',
      redirect: couldLeak ? 'error' : given.redirect,
    });
    if (!isOwn) return fetch(request);

    const failures = keeper.failures();
    const sent = await unlessAborted(keeper.get(), request.signal);
    const response = await send(request.clone(), sent);
    const reading = readRefusal(response);
    if (response.status !== 401) {
      // The caller does not wait for this, since the body may be a stream.
      void reading.then((refusal) => refusal && keeper.renew(sent, failures));
      return response;
    }

    const refusal = await reading;
    if (refusal !== 'refused') {
      const isExpiry =
        refusal === 'unclear' ? keeper.isOld(response.headers.get('date')) : refusal === 'expired';
      if (isExpiry) await unlessAborted(keeper.renew(sent, failures), request.signal);
      return response;
    }

    const fresh = await unlessAborted(keeper.replace(sent, failures), request.signal);
    if (!fresh) keeper.giveUp(sent);
    // Before a redirect, the request may have had its effect.
    if (!fresh || response.redirected) return response;
    const second = await send(request, fresh);
    if (second.status === 401 && (await readRefusal(second)) === 'refused') keeper.giveUp(fresh);
    return second;
  }

  return { getLaunch, fetch: fetchWithLaunch };
}

function unlessAborted<Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      reject((signal.reason ?? new DOMException('Aborted', 'AbortError')) as Error);
    };
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
    work.then(resolve, reject);
  });
}

import { keepers, keepLaunch } from './keeper.js';
import { EXPIRED, isGraphql, type Refusal, refusalIn401, refusalInErrors } from './refusal.js';
import { isSameOrigin, narrowReferrer } from './request.js';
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
  const keeper = keepLaunch(options, options.launch ?? page()?.search ?? '');
  const header = options.header?.trim() || 'authorization';
  const isStandard = header.toLowerCase() === 'authorization';
  /** Of replies that the caller already has, and that may hold a refusal. */
  const reads = new Set<Promise<unknown>>();
  /** The launches that have had a reply other than a 401. */
  const served = new Set<string>();

  async function send(request: Request, launch: string): Promise<Response> {
    if (launch) request.headers.set(header, isStandard ? `Bearer ${launch}` : launch);
    const response = await fetch(request);
    if (response.status !== 401) served.add(launch);
    return response;
  }

  async function fetchWithLaunch(
    input: string | URL | Request,
    init?: RequestInit,
  ): Promise<Response> {
    const here = page()?.href;
    const base = options.baseUrl ? new URL(options.baseUrl, here).href : here;
    const isRequest = typeof input === 'object' && 'url' in input;
    const given = new Request(isRequest ? input : new URL(input, base), init);
    const isOwn = isSameOrigin(given.url, base);
    // A browser drops Authorization when a redirect leaves the origin, but no other header.
    const couldLeak = isOwn && !isStandard && given.redirect === 'follow';
    const request = new Request(given, {
      ...narrowReferrer(given, here),
      redirect: couldLeak ? 'error' : given.redirect,
    });
    if (!isOwn) return fetch(request);

    // The caller may have read its copy of a refusal a moment before the client.
    if (reads.size > 0) await forOneTurn(Promise.all(reads));
    const since = keeper.calls();
    const sent = await unlessAborted(keeper.get(), request.signal);
    const response = await send(request.clone(), sent);
    const seemsExpired = keeper.seemsExpired(response.headers.get('date'));
    const otherLaunch = async ({ code, canRepeat }: Refusal): Promise<string | undefined> =>
      code === EXPIRED ? keeper.replace(sent, since) : keeper.goBack(sent, canRepeat);
    if (response.status !== 401) {
      if (sent && (seemsExpired || (await isGraphql(request, init?.body)))) {
        // The caller does not wait for this, since the body may be a stream.
        const read: Promise<void> = refusalInErrors(response).then((refusal) => {
          reads.delete(read);
          if (refusal) void otherLaunch(refusal);
        });
        reads.add(read);
      }
      return response;
    }

    const refusal = await refusalIn401(response, seemsExpired, served.has(sent));
    const other = refusal && (await unlessAborted(otherLaunch(refusal), request.signal));
    if (!other || !refusal.canRepeat) return response;
    const second = await send(request, other);
    const again = second.status === 401 && (await refusalIn401(second, false, served.has(other)));
    if (again && again.code === EXPIRED) keeper.giveUp(other);
    else if (again) keeper.goBack(other, false);
    return second;
  }

  keepers.set(keeper.handOut, keeper);
  return { getLaunch: keeper.handOut, fetch: fetchWithLaunch };
}

/** Waits for the work, but no longer than for one turn of the event loop. */
function forOneTurn(work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve);
    void work.then(() => {
      clearTimeout(timer);
      resolve();
    });
  });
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

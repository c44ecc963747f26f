import autocannon from 'autocannon';
import { queryOf } from './launches.js';
import { median, printTable } from './measure.js';
import { withServer } from './with-server.js';

const ROUNDS = 15;
const SECONDS = 1;
const ROUTES = ['open', 'floor', 'guarded', 'injected'] as const;

async function throughput(url: string, requests: autocannon.Request[]): Promise<number> {
  const result = await autocannon({
    url,
    requests,
    connections: 10,
    pipelining: 4,
    duration: SECONDS,
  });
  if (result.non2xx || result.errors) throw new Error(`${url} failed under load.`);
  return result.requests.total / result.duration;
}

export async function benchHttp(): Promise<void> {
  // Every route gets the same headers, so that the guard is the only difference.
  const headers = Array.from({ length: 2000 }, (_, i) => ({
    authorization: `Bearer ${queryOf(i)}`,
  }));
  const rows = [];
  for (const adapter of ['Express', 'Fastify']) {
    const rounds = await withServer(adapter, async (url) => {
      const all = [];
      for (let round = 0; round <= ROUNDS; round++) {
        const rates = { open: 0, floor: 0, guarded: 0, injected: 0 };
        for (const route of round % 2 ? ROUTES.toReversed() : ROUTES) {
          rates[route] = await throughput(
            url,
            headers.map((one) => ({ path: `/${route}`, headers: one })),
          );
        }
        all.push(rates);
      }
      return all.slice(1); // The first warms up.
    });
    const rate = (route: (typeof ROUTES)[number]): string =>
      median(rounds.map((rates) => rates[route])).toFixed(0);
    const share = (route: (typeof ROUTES)[number]): string =>
      `${(100 * median(rounds.map((rates) => rates[route] / rates.open))).toFixed(0)}%`;
    rows.push([
      adapter,
      rate('open'),
      rate('guarded'),
      share('guarded'),
      share('injected'),
      share('floor'),
    ]);
  }
  printTable(`Requests a second: median of ${ROUNDS} interleaved rounds of ${SECONDS} s`, [
    ['', 'unguarded', 'guarded', 'share', '+ @VkLaunch', 'HMAC alone'],
    ...rows,
  ]);
}

import autocannon from 'autocannon';
import { queryOf } from './launches.js';
import { median, printTable, shuffled } from './measure.js';
import { withServer } from './with-server.js';

const PROCESSES = 6;
const WARM_UP_ROUNDS = 4;
const ROUNDS = 16;
const REQUESTS = { Express: 2000, Fastify: 3000 };
// "twin" is "bare" again, and shows how far two equal routes differ.
const ROUTES = ['open', 'plain', 'bare', 'twin', 'ours'] as const;

type Round = Record<(typeof ROUTES)[number], number>;

/** The server's own CPU time, in µs a request, so that the load generator does not count. */
async function cpuTime(url: string, route: string, amount: number): Promise<number> {
  const used = async (): Promise<number> => Number(await (await fetch(`${url}/cpu`)).text());
  // Every route gets such headers, so that the guard is the only difference.
  const requests = Array.from({ length: 100 }, (_, i) => ({
    path: `/${route}`,
    headers: { authorization: `Bearer ${queryOf(i)}` },
  }));
  const before = await used();
  const result = await autocannon({
    url,
    requests,
    connections: 10,
    pipelining: 4,
    amount,
    sampleInt: 10,
  });
  if (result.non2xx || result.errors) throw new Error(`${route} failed under load.`);
  return ((await used()) - before) / amount;
}

async function roundsOf(url: string, amount: number): Promise<Round[]> {
  const rounds: Round[] = [];
  for (let i = 0; i < WARM_UP_ROUNDS + ROUNDS; i++) {
    const round = { open: 0, plain: 0, bare: 0, twin: 0, ours: 0 };
    for (const route of shuffled(ROUTES)) round[route] = await cpuTime(url, route, amount);
    rounds.push(round);
  }
  return rounds.slice(WARM_UP_ROUNDS);
}

const added = (rounds: Round[], route: keyof Round): number =>
  median(rounds.map((round) => round[route] - round.open));

export async function benchHttp(): Promise<void> {
  for (const [adapter, amount] of Object.entries(REQUESTS)) {
    const processes: Round[][] = [];
    for (let i = 0; i < PROCESSES; i++) {
      processes.push(await withServer(adapter, (url) => roundsOf(url, amount)));
    }
    const all = processes.flat();
    const ratio = (route: keyof Round, base: keyof Round): (string | number)[] => {
      const each = processes.map((rounds) => added(rounds, route) / added(rounds, base));
      const overall = added(all, route) / added(all, base);
      return [`${route} ÷ ${base}`, overall, Math.min(...each), Math.max(...each)];
    };
    printTable(`${adapter}: server CPU time, ${PROCESSES} processes × ${ROUNDS} shuffled rounds`, [
      ['unguarded, µs', median(all.map((round) => round.open))],
      ...ROUTES.slice(1).map((route) => [`${route} adds, µs`, added(all, route)]),
      ['', 'all rounds', 'min process', 'max process'],
      ratio('ours', 'plain'),
      ratio('ours', 'bare'),
      ratio('twin', 'bare'),
    ]);
  }
}

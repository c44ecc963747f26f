import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { queryOf } from './launches.js';
import { median, printTable, shuffled } from './measure.js';
import { withServer } from './with-server.js';

const PROCESSES = 8;
const WARM_UP_ROUNDS = 60;
// Many short rounds: the machine's speed changes within a long one.
const ROUNDS = 200;
const REQUESTS = 100;
const CONNECTIONS = 50;
// "twin" is "bare" again, and shows how far two equal routes differ.
const ROUTES = ['open', 'plain', 'bare', 'twin', 'ours'] as const;

/** The server's own CPU time, in µs a request, so that the client does not count. */
type Round = Record<(typeof ROUTES)[number], number>;

async function roundsOf(url: string): Promise<Round[]> {
  const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });
  const call = (route: string, authorization = ''): Promise<string> =>
    new Promise((resolve, reject) => {
      get(`${url}/${route}`, { agent, headers: { authorization } }, (response) => {
        if (response.statusCode === 200) resolve(text(response));
        else reject(new Error(`${route} failed under load.`));
      }).on('error', reject);
    });
  // Every route gets such headers, so that the guard is the only difference.
  const headers = Array.from({ length: REQUESTS }, (_, i) => `Bearer ${queryOf(i)}`);

  const rounds: Round[] = [];
  for (let i = 0; i < WARM_UP_ROUNDS + ROUNDS; i++) {
    const round = { open: 0, plain: 0, bare: 0, twin: 0, ours: 0 };
    for (const route of shuffled(ROUTES)) {
      const before = Number(await call('cpu'));
      await Promise.all(headers.map((header) => call(route, header)));
      round[route] = (Number(await call('cpu')) - before) / REQUESTS;
    }
    rounds.push(round);
  }
  agent.destroy();
  return rounds.slice(WARM_UP_ROUNDS);
}

const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b) / values.length;

const added = (rounds: Round[], route: keyof Round, average = median): number =>
  average(rounds.map((round) => round[route] - round.open));

export async function benchHttp(): Promise<void> {
  for (const adapter of ['Express', 'Fastify']) {
    const processes: Round[][] = [];
    for (let i = 0; i < PROCESSES; i++) processes.push(await withServer(adapter, roundsOf));
    const all = processes.flat();
    const open = all.map((round) => round.open);
    const ratio = (route: keyof Round, base: keyof Round): (string | number)[] => {
      const each = processes.map((rounds) => added(rounds, route) / added(rounds, base));
      const overall = [median, mean].map((by) => added(all, route, by) / added(all, base, by));
      return [`${route} ÷ ${base}`, ...overall, Math.min(...each), Math.max(...each)];
    };
    // The median round has no garbage collection in it. The mean has, and is far noisier.
    printTable(`${adapter}: server CPU time, ${PROCESSES} processes × ${ROUNDS} shuffled rounds`, [
      ['', 'median', 'mean', 'min process', 'max process'],
      ['unguarded, µs', median(open), mean(open)],
      ...ROUTES.slice(1).map((route) => [
        `${route} adds, µs`,
        added(all, route),
        added(all, route, mean),
      ]),
      ratio('ours', 'plain'),
      ratio('ours', 'bare'),
      ratio('twin', 'bare'),
    ]);
  }
}

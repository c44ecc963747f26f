import { randomInt } from 'node:crypto';

export interface Task {
  readonly inputs: readonly string[];
  /** Must be truthy for every input, so that nothing is timed that gives the wrong answer. */
  readonly run: (input: string) => unknown;
}

const WARM_UP_ROUNDS = 3;

export interface Timings {
  /** The median, in microseconds a call. */
  time: (name: string) => number;
  /** The median of each round's own ratio, which a machine's changing speed disturbs least. */
  ratio: (name: string, base: string) => number;
}

/** Times the tasks in shuffled rounds: each pays for the garbage of the one before it. */
export function measure(tasks: Record<string, Task>, rounds: number): Timings {
  const times = new Map(Object.keys(tasks).map((name) => [name, [] as number[]]));
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
    for (const [name, { inputs, run }] of shuffled(Object.entries(tasks))) {
      const start = performance.now();
      for (const input of inputs) if (!run(input)) throw new Error(`${name} gave a wrong result.`);
      if (round >= 0) times.get(name)?.push(((performance.now() - start) * 1000) / inputs.length);
    }
  }
  const of = (name: string): number[] => times.get(name) ?? [];
  return {
    time: (name) => median(of(name)),
    ratio: (name, base) => median(of(name).map((time, round) => time / (of(base)[round] ?? NaN))),
  };
}

export function shuffled<Item>(items: readonly Item[]): Item[] {
  const rest = [...items];
  return items.flatMap(() => rest.splice(randomInt(rest.length), 1));
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export function printTable(title: string, rows: (string | number)[][]): void {
  console.log(`\n${title}`);
  for (const [label = '', ...cells] of rows) {
    const texts = cells.map((cell) => (typeof cell === 'number' ? cell.toFixed(2) : cell));
    console.log(`  ${String(label).padEnd(34)}${texts.map((text) => text.padStart(13)).join('')}`);
  }
}

/** Live heap in MB. Needs --expose-gc. */
export function heapUsed(): number {
  if (!globalThis.gc) throw new Error('Run with --expose-gc.');
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed / 1e6;
}

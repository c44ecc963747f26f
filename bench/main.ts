import { cpus } from 'node:os';
import { benchHeap } from './heap.bench.js';
import { benchHttp } from './http.bench.js';
import { benchScaling } from './scaling.bench.js';
import { benchVerify } from './verify.bench.js';

const PARTS = new Map<string, () => unknown>([
  ['verify', benchVerify],
  ['scaling', benchScaling],
  ['http', benchHttp],
  ['heap', benchHeap],
]);

const names = process.argv.length > 2 ? process.argv.slice(2) : [...PARTS.keys()];
if (!names.every((name) => PARTS.has(name))) {
  console.error(`Name some of these, or none for all: ${[...PARTS.keys()].join(', ')}.`);
  process.exit(2);
}
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model ?? 'unknown CPU'}`);
for (const name of names) await PARTS.get(name)?.();

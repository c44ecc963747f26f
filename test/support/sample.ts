import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { run } from './run.js';

// Spec files run side by side, so each process has a build of its own.
const BUILD = resolve(`build/sample-${process.pid}`);
beforeAll(() => void run(resolve(), 'tsc', '-p', 'sample', '--noCheck', '--outDir', BUILD), 60_000);
afterAll(() => rmSync(BUILD, { recursive: true }));

/** Runs the built sample in an empty folder, until it has printed its address or has stopped. */
export function startSample(env = {}, envFile = undefined) {
  const cwd = mkdtempSync(join(tmpdir(), 'vk-sample-'));
  if (envFile) writeFileSync(join(cwd, '.env'), envFile);
  // Optimising the embedded database's WebAssembly takes longer than a test runs.
  const child = spawn(process.execPath, ['--liftoff-only', join(BUILD, 'main.js')], {
    cwd,
    env: { PORT: '0', ...env },
  });
  const closed = new Promise((done) => child.on('close', done)).finally(() =>
    rmSync(cwd, { recursive: true }),
  );
  let output = '';
  return new Promise((done) => {
    child.stderr.on('data', (chunk) => (output += chunk));
    child.stdout.on('data', (chunk) => {
      output += chunk;
      const url = /http:\/\/127\.0\.0\.1:\d+/.exec(output)?.[0];
      const stop = (signal) => (child.kill(signal), closed);
      if (url) done({ url, cwd, output, logged: () => output, stop });
    });
    closed.then((status) => done({ status, output, stop: () => closed }));
  });
}

import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { APP_ENV } from './launches.js';

/** Runs the built command line without blocking, so that a server in this process can answer it. */
export const runCli = (args, { env = APP_ENV, cwd = 'test' } = {}) =>
  new Promise((done) => {
    const all = [resolve('dist/esm/cli/main.js'), ...args];
    execFile(process.execPath, all, { env, cwd }, (error, stdout, stderr) =>
      done({ status: error?.code ?? 0, stdout, stderr }),
    );
  });

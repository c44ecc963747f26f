import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { resolve } from 'node:path';
import { APP_ENV } from './launches.js';

/** Runs `dev` on a free port, until it has printed its address. */
export async function startDev(args, { env = APP_ENV, cwd = 'test', from = '.' } = {}) {
  const main = resolve(from, 'dist/esm/cli/main.js');
  const child = spawn(process.execPath, [main, 'dev', '--port', '0', ...args], { env, cwd });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const closed = once(child, 'close');
  await Promise.race([
    once(child.stdout, 'data'),
    closed.then(() => Promise.reject(new Error(output))),
  ]);
  const stop = (signal = undefined) => (child.kill(signal), closed);
  return { url: output.trim(), logged: () => output, stop };
}

/** A plain server on 127.0.0.1. */
export async function serve(handler, port = 0) {
  const server = createServer(handler);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const stop = () => (server.close().closeAllConnections(), once(server, 'close'));
  return { url: `http://127.0.0.1:${server.address().port}`, stop };
}

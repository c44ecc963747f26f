import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { until } from './client.js';
import { freePort } from './port.js';

/** A Redis on 127.0.0.1 that stores nothing. It can stop, and start again on the same port. */
export async function startRedis() {
  const port = await freePort();
  const password = 'redis-password';
  const settings = { bind: '127.0.0.1', port, save: '', requirepass: password };
  const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  let child, closed;

  async function start() {
    let output = '';
    child = spawn('redis-server', args, { cwd: tmpdir() });
    child.stdout.on('data', (text) => (output += text));
    closed = once(child, 'close');
    await Promise.race([
      until(() => output.includes('Ready to accept connections')),
      closed.then(() => Promise.reject(new Error(output))),
    ]);
  }

  await start();
  return {
    url: `redis://:${password}@127.0.0.1:${port}`,
    password,
    start,
    stop: () => (child.kill(), closed),
  };
}

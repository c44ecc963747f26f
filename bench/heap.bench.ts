import { once } from 'node:events';
import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import WebSocket from 'ws';
import { APP, queryOf } from './launches.js';
import { heapUsed, printTable } from './measure.js';
import { withServer } from './with-server.js';

const AT_ONCE = 50;

function launches(): number[] {
  const authenticator = new VkMiniAppAuthenticator(APP);
  const verify = (from: number, count: number): number => {
    for (let i = from; i < from + count; i++) {
      if (!authenticator.verify(queryOf(i)).ok) throw new Error('A good launch was refused.');
    }
    return heapUsed();
  };
  return [verify(0, 20_000), verify(20_000, 1_000_000)];
}

async function sockets(url: string): Promise<number[]> {
  async function visit(i: number): Promise<void> {
    const socket = new WebSocket(`${url.replace('http', 'ws')}/?${queryOf(i)}`);
    await once(socket, 'open');
    socket.send('{"event":"me"}');
    const [reply] = (await once(socket, 'message')) as [Buffer];
    if (!reply.includes('"id"')) throw new Error('A good socket was refused.');
    socket.close();
    await once(socket, 'close');
  }
  async function visitAll(from: number, count: number): Promise<number> {
    for (let i = from; i < from + count; i += AT_ONCE) {
      await Promise.all(Array.from({ length: AT_ONCE }, (_, j) => visit(i + j)));
    }
    return Number(await (await fetch(`${url}/heap`)).text());
  }
  await visitAll(0, 0);
  return [await visitAll(0, 5000), await visitAll(5000, 10_000)];
}

export async function benchHeap(): Promise<void> {
  printTable('Live heap after a warm-up', [
    ['', 'before, MB', 'after, MB'],
    ['1,000,000 distinct launches', ...launches()],
    ['10,000 sockets, opened and closed', ...(await withServer('Express', sockets))],
  ]);
}

import { fork } from 'node:child_process';
import { once } from 'node:events';

export async function withServer<Result>(
  adapter: string,
  use: (url: string) => Promise<Result>,
): Promise<Result> {
  const child = fork(new URL('server.js', import.meta.url), [adapter]);
  try {
    const [url] = (await once(child, 'message')) as [string];
    return await use(url);
  } finally {
    child.disconnect();
  }
}

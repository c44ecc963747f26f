import { Buffer } from 'node:buffer';
import { once } from 'node:events';
import { type IncomingMessage, request as http } from 'node:http';
import { request as https } from 'node:https';
import { Failure } from './failure.js';

export interface Answer {
  readonly status: number;
  readonly text: string;
}

const VK_WAITS_SECONDS = 10;
const MAX_BYTES = 1 << 20;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'Nothing listens there. Start the server, and check the port.',
  ENOTFOUND: 'There is no such host. Check the address.',
  ECONNRESET: 'The server dropped the connection: it has crashed, or it wants https.',
  EPROTO: 'The server does not speak TLS. Try http://.',
};

/** Posts a form as VK does. Unlike `fetch`, Node's own client follows no redirect and no proxy. */
export async function post(url: URL, form: string): Promise<Answer> {
  const signal = AbortSignal.timeout(VK_WAITS_SECONDS * 1000);
  const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
  const send = url.protocol === 'https:' ? https : http;
  try {
    const request = send(url, { method: 'POST', headers, signal, agent: false }).end(form);
    // Once there is a response, its own stream reports the error too.
    request.on('error', () => undefined);
    const cut = new Promise<never>((_, reject) =>
      request.on('upgrade', (_reply, socket) => {
        socket.destroy();
        reject(new Error('another protocol'));
      }),
    );
    const [response] = (await Promise.race([once(request, 'response'), cut])) as [IncomingMessage];
    return { status: response.statusCode ?? 0, text: await textOf(response) };
  } catch (error) {
    if (error instanceof Failure) throw error;
    if (signal.aborted) {
      throw new Failure(
        `a whole reply within ${VK_WAITS_SECONDS} seconds`,
        'none in time',
        'The handler is slow, waits for a lock, or never ends its reply. VK would repeat.',
      );
    }
    const { code, message } = error as NodeJS.ErrnoException;
    const cause =
      CAUSES[code ?? ''] ?? 'Check the address, the certificate and the log of the server.';
    throw new Failure('a reply', `none (${code ?? message})`, cause);
  }
}

async function textOf(response: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of response) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > MAX_BYTES) {
      throw new Failure(
        'a short JSON reply',
        'more than 1 MB',
        'This is not the callback address.',
      );
    }
  }
  return Buffer.concat(chunks).toString();
}

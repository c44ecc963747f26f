// It signs with the user's key, in a browser that has other sites open. So it serves its own page alone.
import { Buffer } from 'node:buffer';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { attempt } from '../../core/text/attempt.js';
import { isObject } from '../terminal/json.js';
import type { Data } from './page/protocol.js';
import { Refused } from './refused.js';
import { acceptWebSocket } from './websocket.js';

type SendDraft = (draft: unknown) => void;

/** By path. Each takes a JSON object, and gives JSON. A slow one sends drafts of it meanwhile. */
export type Endpoints = Map<string, (body: Data, sendDraft: SendDraft) => unknown>;

interface Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string | Buffer;
}

const HOST = '127.0.0.1';
const MAX_BYTES = 64 * 1024;
const JSON_LINES = 'application/x-ndjson';
const PAGE = new URL('page/', import.meta.url);
const TYPES = new Map([
  ['.html', 'text/html'],
  ['.css', 'text/css'],
  ['.js', 'text/javascript'],
]);

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "frame-src http: https:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  'X-Frame-Options': 'DENY',
  // A site that opens the page gets no handle on it, and so none on its frame.
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** Gives the port that it listens on. */
export async function serve(port: number, endpoints: Endpoints): Promise<number> {
  const files = readPage();
  const server = createServer((request, response) => {
    const sendDraft: SendDraft = (draft) => {
      if (request.headers.accept !== JSON_LINES) return;
      if (!response.headersSent) writeHead(response, 200, JSON_LINES);
      response.write(`${JSON.stringify(draft)}\n`);
    };
    void answer(request, files, endpoints, sendDraft)
      .catch(explain)
      .then((reply) => {
        // A handshake asks for the page itself, and so has passed the same checks.
        const key = reply === files.get('/') && request.headers['sec-websocket-key'];
        if (key) acceptWebSocket(key, response);
        else finish(response, reply);
        request.resume();
      });
  });
  await once(server.listen(port, HOST), 'listening');
  return (server.address() as AddressInfo).port;
}

function writeHead(response: ServerResponse, status: number, type: string): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` });
}

function finish(response: ServerResponse, { status, type, body }: Reply): void {
  if (!response.headersSent) writeHead(response, status, type);
  // After a draft the status is 200 for good, so only a broken reply can tell of a failure.
  if (response.statusCode === status) response.end(body);
  else response.destroy();
}

// Read once, so that no request ever names a file.
function readPage(): Map<string, Reply> {
  const files = new Map<string, Reply>();
  for (const name of readdirSync(PAGE)) {
    const type = TYPES.get(extname(name));
    const path = name === 'index.html' ? '/' : `/${name}`;
    if (type) files.set(path, { status: 200, type, body: readFileSync(new URL(name, PAGE)) });
  }
  return files;
}

async function answer(
  request: IncomingMessage,
  files: Map<string, Reply>,
  endpoints: Endpoints,
  sendDraft: SendDraft,
): Promise<Reply> {
  refuseStrangers(request);
  const text = await bodyOf(request);
  const [path = ''] = (request.url ?? '').split('?');
  const file = files.get(path);
  if (file && (request.method === 'GET' || request.method === 'HEAD')) return file;

  const endpoint = request.method === 'POST' && endpoints.get(path);
  if (!endpoint) throw new Refused('There is no such page.', 404);
  // Another site cannot post this type without a preflight, which is refused.
  const isJson = /^application\/json\s*(?:;|$)/i.test(request.headers['content-type'] ?? '');
  const body: unknown = isJson && attempt(JSON.parse, text);
  if (!isObject(body)) throw new Refused('Post a JSON object.');
  const result = await endpoint(body, sendDraft);
  return { status: 200, type: 'application/json', body: JSON.stringify(result) };
}

function refuseStrangers({ headers: { host = '', origin }, socket }: IncomingMessage): void {
  // A site can point a name of its own at 127.0.0.1, and then only Host tells it from the page.
  const own = [HOST, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort ?? 0}`));
  const url = own.find((one) => one.host === host.toLowerCase());
  if (!url) throw new Refused('Open the address that dev printed.', 403);
  if (origin !== undefined && origin !== url.origin) {
    throw new Refused("Only dev's own page may call it.", 403);
  }
}

async function bodyOf(request: IncomingMessage): Promise<string> {
  const tooLarge = (): Refused => new Refused('The request is over 64 KiB.', 413);
  if (Number(request.headers['content-length']) > MAX_BYTES) throw tooLarge();
  const chunks: Buffer[] = [];
  let length = 0;
  // The request stays open, so that the refusal reaches its sender.
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    length += chunk.length;
    if (length > MAX_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

// Any other error's text could quote what was being signed.
function explain(error: unknown): Reply {
  const { status, message } =
    error instanceof Refused ? error : new Refused('dev has failed.', 500);
  return { status, type: 'text/plain', body: message };
}

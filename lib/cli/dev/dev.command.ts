import { readHttpAddress } from '../terminal/address.js';
import { requireApp } from '../terminal/environment.js';
import { readFieldArguments } from '../terminal/fields.js';
import { readArguments, UsageError } from '../terminal/usage.js';
import { createApi } from './api.js';
import { faultOf, launchOf } from './launch.js';
import { followReplies } from './replies.js';
import { serve } from './server.js';
import type { Settings } from './settings.js';

const USAGE =
  'dev URL [vk_key=value ...] [--payments URL] [--live] [--replies FILE] [--port N] [--env FILE]';
// Always the same, so that a bookmark and the app's storage outlive a restart.
const DEFAULT_PORT = '4400';

const PORT_FAULTS: Record<string, string> = { EADDRINUSE: 'in use', EACCES: 'not allowed' };

/** Resolves once the page is served. The server then keeps the process alive. */
export async function devCommand(args: string[]): Promise<number> {
  const { settings, port } = readSettings(args);
  const ownPort = await serve(port, createApi(settings)).catch((error: unknown) => {
    const fault = PORT_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    if (!fault) throw error;
    throw new UsageError(`Port ${port} is ${fault}. Give another --port, or 0 for a free one.`);
  });
  if (process.stdout.isTTY) console.error('Open this address in a browser. Ctrl+C stops it.');
  // To a browser the two names are two sites, and a frame from another site may be denied its storage.
  const name = settings.frontEnd.hostname === 'localhost' ? 'localhost' : '127.0.0.1';
  console.log(`http://${name}:${ownPort}/`);
  return 0;
}

function readSettings(args: string[]): { settings: Settings; port: number } {
  const text = { type: 'string' } as const;
  const { values, positionals } = readArguments(
    args,
    {
      env: text,
      payments: text,
      replies: text,
      port: { ...text, default: DEFAULT_PORT },
      live: { type: 'boolean', default: false },
    },
    USAGE,
  );
  const [address = '', ...rest] = positionals;
  const port = /^\d+$/.test(values.port) ? Number(values.port) : NaN;
  if (!(port <= 65535)) throw new UsageError('Give --port a number from 0 to 65535.');
  const frontEnd = readFrontEnd(address, port);
  const settings = {
    frontEnd,
    payments: values.payments === undefined ? undefined : readPayments(values.payments, frontEnd),
    isLive: values.live,
    fields: readFieldArguments(
      rest,
      (name) => name.startsWith('vk_'),
      'Give each field as vk_key=value, such as vk_user_id=42.',
    ),
    currentReplies: followReplies(values.replies),
    app: requireApp(values.env),
  };
  // A value that this version does not list may be meant, and the page points it out.
  const fault = faultOf(launchOf(settings, {}), true);
  if (fault)
    throw new UsageError(`${fault.field} cannot be read. Give it as VK would, or leave it out.`);
  return { settings, port };
}

function readFrontEnd(address: string, ownPort: number): URL {
  const url = readHttpAddress(address);
  if (!url) {
    throw new UsageError(
      "Give the front end's whole address first, such as http://localhost:5173.",
    );
  }
  if (url.username || url.password) {
    throw new UsageError(
      "Give the front end's address without a password: a frame cannot use one.",
    );
  }
  if (ownPort && [`127.0.0.1:${ownPort}`, `localhost:${ownPort}`].includes(url.host)) {
    throw new UsageError(`The front end has port ${ownPort}. Give the page another --port.`);
  }
  return url;
}

function readPayments(address: string, { origin }: URL): URL {
  const url = readHttpAddress(/^\/(?!\/)/.test(address) ? origin + address : address);
  if (url) return url;
  throw new UsageError(
    "Give --payments a whole address, or a path on the front end's origin, such as /vk/payments.",
  );
}

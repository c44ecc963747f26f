import type { ExecutionContext } from '@nestjs/common';
import type { VkLaunchParams } from '../core/launch/params.js';
import { message } from './message.js';
import { inTurn } from './socket-turns.js';
import type { Headers, Transport } from './transport.js';

export interface UpgradeRequest {
  headers: Headers;
  url?: string | undefined;
}

interface Client {
  handshake?: { auth?: { launchParams?: unknown }; headers?: Headers };
}

// The ws adapter shows the upgrade request to handleConnection alone.
const upgrades = new WeakMap<object, UpgradeRequest>();

export function rememberUpgrade(client: object, { headers, url }: UpgradeRequest): void {
  // A URL without a launch is a missing credential, not a malformed one.
  upgrades.set(client, { headers, url: url && /[?&](?:vk_|sign=)/.test(url) ? url : undefined });
}

// Not in `socket.data`, which adapters send to other processes and restore for a later socket.
const connections = new WeakMap<object, VkLaunchParams | undefined>();

/** `undefined` takes it away. No message reads it, since each one is checked for itself. */
export function keepOnConnection(client: object, launch: VkLaunchParams | undefined): void {
  connections.set(client, launch);
}

export const launchOfConnection = (client: object): VkLaunchParams | undefined =>
  connections.get(client);

const clientOf = (context: ExecutionContext): Client => context.getArgByIndex(0);

/** Gateways on socket.io and `ws`. */
export const socket: Transport = {
  credential(context, header) {
    const client = clientOf(context);
    const upgrade = upgrades.get(client);
    if (upgrade) return upgrade.headers[header] ?? upgrade.url;
    return client.handshake?.auth?.launchParams ?? client.handshake?.headers?.[header];
  },
  ...message,
  inTurn: (context, work) => inTurn(clientOf(context), work),
  async refuse(_context, exception) {
    let error: Error;
    // The package is optional, and a bundler lets a missing one pass only inside try.
    try {
      // Any other class reaches the client as "Internal server error".
      const { WsException } = await import('@nestjs/websockets');
      error = new WsException({ status: 'error', ...(exception.getResponse() as object) });
    } catch {
      throw exception;
    }
    throw Object.assign(error, { cause: exception });
  },
};

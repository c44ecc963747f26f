import { Inject, Injectable } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import type { VkLaunchParams } from '../launch/params.js';
import { rememberUpgrade, socket, type UpgradeRequest } from '../transports/socket.transport.js';
import { CallerFinder } from './caller.finder.js';
import { VkLaunchException } from './vk-launch.exception.js';

const POLICY_VIOLATION = 1008;

/**
 * Checks a socket when it connects. Nest runs no guard there, and a client that is merely
 * connected gets broadcasts. Keep `VkLaunchGuard` on the gateway for its messages.
 */
@Injectable()
export class VkSocketAuth {
  readonly #finder: CallerFinder;

  constructor(@Inject(CallerFinder) finder: CallerFinder) {
    this.#finder = finder;
  }

  /**
   * For socket.io. A refused client gets `connect_error`, with `data.errorCode`.
   *
   * @example
   * afterInit(server: Server) { server.use(this.vkSockets.middleware()); }
   */
  middleware(): (socket: object, next: (error?: Error) => void) => void {
    return (client, next) => {
      const outcome = this.#check(client);
      if (outcome instanceof VkLaunchException) {
        next(Object.assign(outcome, { data: outcome.getResponse() }));
      } else {
        next();
      }
    };
  }

  /**
   * For `ws`. Gives the params, or closes the socket with code 1008 and gives `null`.
   *
   * @example
   * handleConnection(client: WebSocket, request: IncomingMessage) {
   *   this.vkSockets.accept(client, request);
   * }
   */
  accept(
    client: { close(code: number, reason: string): void },
    request: UpgradeRequest,
  ): VkLaunchParams | null {
    rememberUpgrade(client, request);
    const outcome = this.#check(client);
    if (!(outcome instanceof VkLaunchException)) return outcome;
    client.close(POLICY_VIOLATION, (outcome.getResponse() as { errorCode: string }).errorCode);
    return null;
  }

  // A connection is looked up as a message with no data, so the two cannot disagree.
  #check(client: object): VkLaunchParams | VkLaunchException {
    const context = new ExecutionContextHost([client, undefined]);
    context.setType('ws');
    const { launch, refusal } = this.#finder.find(context, socket);
    if (refusal) this.#finder.log.refused(refusal);
    return launch ?? new VkLaunchException(refusal?.reason ?? 'missing');
  }
}

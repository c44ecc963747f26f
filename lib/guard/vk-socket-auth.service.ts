import {
  type HttpException,
  Inject,
  Injectable,
  InternalServerErrorException,
  Logger,
} from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import type { VkLaunchParams } from '../core/launch/params.js';
import {
  holdSends,
  rememberUpgrade,
  socket,
  type UpgradeRequest,
} from '../transports/socket.transport.js';
import { inTurn } from '../transports/socket-turns.js';
import { CallerFinder } from './caller.finder.js';
import { userRefused, VkLaunchException } from './vk-launch.exception.js';

const POLICY_VIOLATION = 1008;
const INTERNAL_ERROR = 1011;

/** `undefined` lets the client in. It comes later where `loadUser` decides. */
type Answer = HttpException | undefined;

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
      whenKnown(this.#check(client).answer, (refusal) => {
        next(refusal && Object.assign(refusal, { data: refusal.getResponse() }));
      });
    };
  }

  /**
   * For `ws`. Gives the params, or closes the socket with code 1008 and gives `null`. `loadUser`
   * decides after that: until then the client is sent nothing, and a refusal closes the socket.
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
    const { launch, answer } = this.#check(client);
    const release = answer instanceof Promise ? holdSends(client as object) : undefined;
    whenKnown(answer, (refusal) => {
      if (refusal) {
        const { errorCode } = refusal.getResponse() as { errorCode?: string };
        client.close(errorCode ? POLICY_VIOLATION : INTERNAL_ERROR, errorCode ?? refusal.message);
      }
      release?.();
    });
    return launch ?? null;
  }

  // A connection is looked up as a message with no data, so the two cannot disagree.
  #check(client: object): { launch?: VkLaunchParams; answer: Answer | Promise<Answer> } {
    const context = new ExecutionContextHost([client, undefined]);
    context.setType('ws');
    const caller = this.#finder.find(context, socket);
    const { launch, refusal } = caller;
    if (refusal) this.#finder.log.refused(refusal);
    if (!launch) return { answer: new VkLaunchException(refusal?.reason ?? 'missing') };
    if (!caller.loadsUser) return { launch, answer: undefined };
    const answer = inTurn(client, this.#finder.accepts(caller, launch)).then(
      (yes) => (yes ? undefined : userRefused()),
      (error: unknown) => {
        logError(error);
        return new InternalServerErrorException();
      },
    );
    return { launch, answer };
  }
}

function whenKnown(answer: Answer | Promise<Answer>, use: (answer: Answer) => void): void {
  if (answer instanceof Promise) answer.then(use).catch(logError);
  else use(answer);
}

// No filter of Nest's sees a connection.
function logError(error: unknown): void {
  new Logger(VkSocketAuth.name).error(error instanceof Error ? (error.stack ?? error) : error);
}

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
  keepOnConnection,
  rememberUpgrade,
  socket,
  type UpgradeRequest,
} from '../transports/socket.transport.js';
import { inTurn } from '../transports/socket-turns.js';
import { type Closing, hold, type WsClient } from '../transports/ws-hold.js';
import { CallerFinder } from './caller.finder.js';
import { userRefused, VkLaunchException } from './vk-launch.exception.js';

const OPEN = 1;
const POLICY_VIOLATION = 1008;
const INTERNAL_ERROR = 1011;

/** `undefined` lets the client in. It comes later where `loadUser` decides. */
type Answer = HttpException | undefined;

interface Check {
  launch?: VkLaunchParams;
  answer: Answer | Promise<Answer>;
}

/**
 * Checks a socket when it connects. Nest runs no guard there, and a client that is merely
 * connected gets broadcasts. Keep `VkLaunchGuard` on the gateway for its messages.
 *
 * If `loadUser` throws here, the error is logged. The client gets "Internal Server Error", with
 * code 1011 on `ws`.
 */
@Injectable()
export class VkSocketAuth {
  readonly #finder: CallerFinder;

  constructor(@Inject(CallerFinder) finder: CallerFinder) {
    this.#finder = finder;
  }

  /**
   * For socket.io. A refused client gets `connect_error`, with `data.errorCode`. For an accepted
   * one, `getVkLaunch(socket)` gives the launch.
   *
   * @example
   * afterInit(server: Server) { server.use(this.vkSockets.middleware()); }
   */
  middleware(): (socket: object, next: (error?: Error) => void) => void {
    return (client, next) => {
      void whenKnown(this.#check(client).answer, (refusal) => {
        next(refusal && Object.assign(refusal, { data: refusal.getResponse() }));
      });
    };
  }

  /**
   * For `ws`. Waits for `loadUser`, and gives the params. On any refusal it closes the socket and
   * gives `null`, as it does for a client that has left meanwhile. It never rejects.
   *
   * @example
   * async handleConnection(client: WebSocket, request: IncomingMessage) {
   *   const launch = await this.vkSockets.acceptAsync(client, request);
   * }
   */
  async acceptAsync(
    client: { close(code: number, reason: string): void },
    request: UpgradeRequest,
  ): Promise<VkLaunchParams | null> {
    const { launch, answer, done } = this.#accept(client, request);
    await done;
    const { readyState = OPEN } = client as WsClient;
    return launch && !(await answer) && readyState === OPEN ? launch : null;
  }

  /**
   * As `acceptAsync`, but gives the params before `loadUser` has answered. Until then the client
   * is sent nothing, and a refusal closes the socket.
   */
  accept(
    client: { close(code: number, reason: string): void },
    request: UpgradeRequest,
  ): VkLaunchParams | null {
    return this.#accept(client, request).launch ?? null;
  }

  #accept(client: WsClient, request: UpgradeRequest): Check & { done: Promise<void> | undefined } {
    rememberUpgrade(client, request);
    const check = this.#check(client);
    const release = check.answer instanceof Promise ? hold(client) : undefined;
    const done = whenKnown(check.answer, (refusal) => {
      if (release) release(refusal && closingFor(refusal));
      else if (refusal) client.close(...closingFor(refusal));
    });
    return { ...check, done };
  }

  #check(client: object): Check {
    // Another registration may have accepted the socket before this one.
    keepOnConnection(client, undefined);
    const accept = (launch: VkLaunchParams): Answer => {
      keepOnConnection(client, launch);
      return undefined;
    };
    // A connection is looked up as a message with no data, so the two cannot disagree.
    const context = new ExecutionContextHost([client, undefined]);
    context.setType('ws');
    const caller = this.#finder.find(context, socket);
    const { launch, refusal } = caller;
    if (refusal) this.#finder.log.refused(refusal);
    if (!launch) return { answer: new VkLaunchException(refusal?.reason ?? 'missing') };
    if (!caller.loadsUser) return { launch, answer: accept(launch) };
    const answer = inTurn(client, this.#finder.accepts(caller, launch)).then(
      (yes) => (yes ? accept(launch) : userRefused()),
      (error: unknown) => {
        logError(error);
        return new InternalServerErrorException();
      },
    );
    return { launch, answer };
  }
}

function whenKnown(
  answer: Check['answer'],
  use: (answer: Answer) => void,
): Promise<void> | undefined {
  if (answer instanceof Promise) return answer.then(use).catch(logError);
  use(answer);
  return undefined;
}

function closingFor(refusal: HttpException): Closing {
  const { errorCode } = refusal.getResponse() as { errorCode?: string };
  return errorCode ? [POLICY_VIOLATION, errorCode] : [INTERNAL_ERROR, refusal.message];
}

// No filter of Nest's sees a connection.
function logError(error: unknown): void {
  new Logger(VkSocketAuth.name).error(error instanceof Error ? (error.stack ?? error) : error);
}

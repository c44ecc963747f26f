import type { ArgumentsHost } from '@nestjs/common';
import type { VkPaymentNotification } from '../core/notification/types.js';
import { logError, logger } from './log.js';
import { successOf } from './result.js';
import { GENERAL_ERROR, VkPaymentError } from './vk-payment.error.js';

/** What Express's and Fastify's have in common. */
interface Response {
  readonly statusCode: number;
  status(code: number): unknown;
  header(name: string, value: string): unknown;
  send(...args: unknown[]): unknown;
}

export const tryAgain = (): VkPaymentError =>
  new VkPaymentError(GENERAL_ERROR, 'Internal error', { critical: false });

const exchanges = new WeakMap<object, Exchange>();

/** One notification and its reply. */
export class Exchange {
  /** Set by the guard alone. */
  payment: VkPaymentNotification | undefined;
  /** The JSON of a success, or the error. */
  #outcome: string | VkPaymentError | undefined;
  #isSent = false;
  readonly #response: Response;

  /** `undefined` where no part of the webhook has run. */
  static find(host: ArgumentsHost): Exchange | undefined {
    return exchanges.get(host.getArgByIndex<object>(0));
  }

  static of(host: ArgumentsHost): Exchange {
    return Exchange.find(host) ?? new Exchange(host);
  }

  // The app's own interceptors run around the handler, and may wrap its result or commit its
  // transaction. So they all finish first, and then what they send is replaced. Only once: when a
  // hook fails, Fastify sends again, and that call must be its own.
  private constructor(host: ArgumentsHost) {
    exchanges.set(host.getArgByIndex<object>(0), this);
    const response = host.getArgByIndex<Response>(1);
    this.#response = response;
    const send = response.send.bind(response);
    response.send = (...args) => {
      if (this.#isSent) return send(...args);
      const body = this.#body();
      this.#isSent = true;
      response.status(200);
      response.header('Content-Type', 'application/json; charset=utf-8');
      return send(body);
    };
  }

  /** An interceptor may run the handler again, and its last run decides. */
  begin(): void {
    this.#outcome = undefined;
  }

  /** Takes the handler's result. Throws if that is no success, and where VK has been told otherwise already. */
  finish(result: unknown): void {
    if (this.#isSent) throw tryAgain();
    this.#outcome = successOf(result, this.payment?.notification_type ?? '');
  }

  /** An error undoes a success. The first one stands, whatever an interceptor makes of it. */
  fail(error: unknown): void {
    if (this.#outcome instanceof VkPaymentError) return;
    this.#outcome = error instanceof VkPaymentError ? error : tryAgain();
    if (this.#outcome !== error) logError(error);
  }

  send(): void {
    if (!this.#isSent) this.#response.send();
  }

  #body(): string {
    const outcome = this.#outcome;
    // A filter of the app's that came before ours shows its error only in the status.
    if (typeof outcome === 'string' && this.#response.statusCode < 400) return outcome;
    if (outcome === undefined) {
      logger.error(
        'A reply was sent before the handler gave one, so VK is asked to try again. ' +
          'Return the value from the handler, and do not send it.',
      );
    }
    const { code, message, critical } = outcome instanceof VkPaymentError ? outcome : tryAgain();
    return JSON.stringify({ error: { error_code: code, error_msg: message, critical } });
  }
}

import type { ArgumentsHost } from '@nestjs/common';
import type { VkPaymentNotification } from '../core/notification/types.js';
import { logError } from './log.js';
import { VkPaymentError } from './vk-payment.error.js';

/** What Express's and Fastify's have in common. */
interface Response {
  status(code: number): unknown;
  header(name: string, value: string): unknown;
  send(body?: unknown): unknown;
}

export const GENERAL_ERROR = 1;
export const tryAgain = (): VkPaymentError =>
  new VkPaymentError(GENERAL_ERROR, 'Internal error', { critical: false });

const exchanges = new WeakMap<object, Exchange>();

/** One notification and its reply. */
export class Exchange {
  /** Set by the guard alone. */
  payment: VkPaymentNotification | undefined;
  #success: string | undefined;
  #error: VkPaymentError | undefined;
  readonly #response: Response;

  /** `undefined` where no part of the webhook has run. */
  static find(host: ArgumentsHost): Exchange | undefined {
    return exchanges.get(host.getArgByIndex<object>(0));
  }

  static of(host: ArgumentsHost): Exchange {
    return Exchange.find(host) ?? new Exchange(host);
  }

  // The app's own interceptors run around the handler, and may wrap its result or commit its
  // transaction. So they all finish first, and then whatever they send is replaced.
  private constructor(host: ArgumentsHost) {
    exchanges.set(host.getArgByIndex<object>(0), this);
    const response = (this.#response = host.getArgByIndex<Response>(1));
    const send = response.send.bind(response);
    response.send = () => {
      response.status(200);
      response.header('Content-Type', 'application/json; charset=utf-8');
      return send(this.#body());
    };
  }

  /** Throws for a value that has no JSON. */
  succeed(response: unknown): void {
    this.#success = JSON.stringify({ response });
  }

  /** The first error stands, whatever an interceptor makes of it. It also undoes a success. */
  fail(error: unknown): void {
    if (this.#error) return;
    this.#error = error instanceof VkPaymentError ? error : tryAgain();
    if (this.#error !== error) logError(error);
  }

  send(): void {
    this.#response.send();
  }

  #body(): string {
    if (this.#success && !this.#error) return this.#success;
    const { code, message, critical } = this.#error ?? tryAgain();
    return JSON.stringify({ error: { error_code: code, error_msg: message, critical } });
  }
}

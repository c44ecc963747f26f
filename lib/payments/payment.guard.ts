import type { IncomingMessage } from 'node:http';
import {
  type CanActivate,
  type ExecutionContext,
  Inject,
  Injectable,
  Optional,
} from '@nestjs/common';
import { AppKeys } from '../core/app-keys.js';
import { quote } from '../core/text/quote.js';
import { optionError } from '../core/option-checks.js';
import { Exchange, logger, tryAgain } from './exchange.js';
import { readNotification } from '../core/notification/fields.js';
import { BAD_REQUEST, BAD_SIGNATURE, signedFormOf } from '../core/notification/signature.js';
import { VkPaymentError } from './vk-payment.error.js';

type Request = IncomingMessage & { body?: unknown };

const refusal = (code: number): VkPaymentError =>
  new VkPaymentError(code, code === BAD_SIGNATURE ? 'Invalid signature' : 'Invalid request');

/** Lets through only a notification that VK signed. */
@Injectable()
export class PaymentGuard implements CanActivate {
  // Optional, so that a controller's unit test compiles without the module.
  @Optional()
  @Inject(AppKeys)
  private readonly keys?: AppKeys;
  private readonly warned = new Set<string>();

  onModuleInit(): void {
    required(this.keys);
  }

  canActivate(context: ExecutionContext): boolean {
    if (context.getType() !== 'http') return false;
    const exchange = Exchange.of(context);
    const request = context.getArgByIndex<Request>(0);
    if (isUnreadForm(request)) {
      this.warnOnce(
        'body',
        "The form was not parsed. With bodyParser: false, add app.useBodyParser('urlencoded').",
      );
      throw tryAgain();
    }
    const form = signedFormOf(request.body, required(this.keys));
    if (typeof form === 'number') throw refusal(form);
    const payment = readNotification(form);
    if (typeof payment === 'string') {
      const value = quote(form.get(payment) ?? '');
      this.warnOnce(
        payment,
        `A notification that VK signed was refused: ${payment} is missing or invalid: ${value}.`,
      );
      throw refusal(BAD_REQUEST);
    }
    exchange.payment = payment;
    return true;
  }

  private warnOnce(cause: string, message: string): void {
    if (!this.warned.has(cause)) logger.warn(message);
    this.warned.add(cause);
  }
}

// On Express. Fastify answers 415 itself to a body that it has no parser for.
function isUnreadForm({ headers, readable, body }: Request): boolean {
  const isForm = /^application\/x-www-form-urlencoded\s*(?:;|$)/i.test(
    headers['content-type'] ?? '',
  );
  const isEmpty = !body || Object.keys(body).length === 0;
  return isForm && readable && isEmpty && Number(headers['content-length']) > 0;
}

function required(keys: AppKeys | undefined): AppKeys {
  if (keys) return keys;
  throw optionError('@VkPaymentWebhook() needs VkAuthModule. Import VkAuthModule.forRoot(…).');
}

import type { IncomingMessage } from 'node:http';
import {
  type CanActivate,
  type ExecutionContext,
  Inject,
  Injectable,
  Optional,
} from '@nestjs/common';
import { AppKeys } from '../core/app-keys.js';
import { BAD_REQUEST, BAD_SIGNATURE, judgeNotification } from '../core/notification/verdict.js';
import { optionError } from '../core/option-checks.js';
import { Warnings } from '../guard/warnings.js';
import { Exchange, tryAgain } from './exchange.js';
import { logger } from './log.js';
import { VkPaymentError } from './vk-payment.error.js';

type Request = IncomingMessage & { body?: unknown };

/** Lets through only a notification that VK signed. */
@Injectable()
export class PaymentGuard implements CanActivate {
  // Optional, so that a controller's unit test compiles without the module.
  @Optional()
  @Inject(AppKeys)
  private readonly keys?: AppKeys;
  @Optional()
  @Inject(Warnings)
  private readonly warnings?: Warnings;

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
    const keys = required(this.keys);
    const verdict = judgeNotification(request.body, (appId) => keys.of(appId));
    if (verdict.ok) {
      exchange.payment = verdict.payment;
      return true;
    }
    const { reason, message, cause } = verdict;
    logger.debug(`Refused (${reason}): ${message}`);
    if (cause)
      this.warnOnce(cause, `A notification was refused, which cancels its order. ${message}`);
    throw reason === 'malformed'
      ? new VkPaymentError(BAD_REQUEST, 'Invalid request')
      : new VkPaymentError(BAD_SIGNATURE, 'Invalid signature');
  }

  private warnOnce(cause: string, message: string): void {
    this.warnings?.once(logger, `payment: ${cause}`, message);
  }
}

// On Express. Fastify answers 415 itself to a body that it has no parser for.
function isUnreadForm({ headers, readable, body }: Request): boolean {
  const isForm = /^application\/x-www-form-urlencoded\s*(?:;|$)/i.test(
    headers['content-type'] ?? '',
  );
  const hasBody = Number(headers['content-length']) > 0 || 'transfer-encoding' in headers;
  return isForm && hasBody && readable && Object.keys(body ?? {}).length === 0;
}

function required(keys: AppKeys | undefined): AppKeys {
  if (keys) return keys;
  throw optionError('@VkPaymentWebhook() needs VkAuthModule. Import VkAuthModule.forRoot(…).');
}

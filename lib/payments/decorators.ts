import {
  applyDecorators,
  createParamDecorator,
  type ExceptionFilter,
  type ExecutionContext,
  type NestInterceptor,
  SetMetadata,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { defaultIfEmpty, tap } from 'rxjs';
import { demand } from '../policy/demand.js';
import { setPolicy } from '../policy/policy.js';
import { IS_WEBHOOK } from '../policy/webhook.js';
import { Exchange } from './exchange.js';
import { PaymentGuard } from './payment.guard.js';

// Nearer to the handler than the app's own, so it sees the result as the handler gave it.
const interceptor: NestInterceptor = {
  intercept(context, next) {
    const exchange = Exchange.of(context);
    exchange.begin();
    return next.handle().pipe(
      defaultIfEmpty(undefined),
      tap((value) => {
        exchange.finish(value);
      }),
      tap({
        error: (error) => {
          exchange.fail(error);
        },
      }),
    );
  },
};

// Nest asks a method's filter first, and this one takes everything.
const filter: ExceptionFilter = {
  catch(error, host) {
    if (host.getType() !== 'http') throw error;
    const exchange = Exchange.of(host);
    exchange.fail(error);
    exchange.send();
  },
};

/**
 * Makes a `@Post()` route VK's payment callback. It checks the signature, needs no launch, and
 * sends the handler's result or error as VK expects it.
 *
 * It works with any body parser that gives fields, text or bytes. A handler may also return VK's own
 * `{ response }` or `{ error }`, but cannot reply through `@Res()`. Interceptors finish before the
 * reply goes out, and cannot change its shape. If one retries the handler, the last try counts.
 */
export function VkPaymentWebhook(): MethodDecorator {
  return applyDecorators(
    setPolicy('public'),
    SetMetadata(IS_WEBHOOK, true),
    UseGuards(PaymentGuard),
    demand('@VkPaymentWebhook'),
    UseInterceptors(interceptor),
    UseFilters(filter),
  );
}

const payment = createParamDecorator((_: undefined, context: ExecutionContext) => {
  const verified = Exchange.find(context)?.payment;
  if (verified) return verified;
  const place = `${context.getClass().name}.${context.getHandler().name}`;
  throw new Error(
    `@VkPayment() is used in ${place}, but nothing was verified. Add @VkPaymentWebhook() there.`,
  );
});

/** Injects the verified notification. Throws where `@VkPaymentWebhook()` did not check it. */
export function VkPayment(): ParameterDecorator {
  return payment();
}

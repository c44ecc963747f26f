import { readApp, type VkAppOptions } from '../core/authenticator.options.js';
import { liveTypeOf, readNotification } from '../core/notification/fields.js';
import { paymentSignature, paymentText } from '../core/notification/signature.js';
import type { VkPaymentNotification } from '../core/notification/types.js';
import { DEFAULT_USER_ID, textOf, type Value } from './sign-launch.js';

type Overrides = Readonly<Record<string, Value | undefined>>;

/** What `signPayment` returns. */
export interface SignedPayment<Payment = VkPaymentNotification> {
  /** The form that VK would post, as `application/x-www-form-urlencoded`. */
  readonly body: string;
  /** To call a handler directly. Reading it throws if a field is missing or invalid. */
  readonly payment: Payment;
}

/**
 * Signs a notification as VK would, also an invalid one. The type is `get_item` unless given, and
 * each of its required fields has a default. `undefined` removes a field. Where you name the type,
 * `payment` fits any handler. To narrow it, annotate the result: `SignedPayment<VkOrderStatusChange>`.
 *
 * @example
 * const { body } = signPayment(app, { notification_type: 'order_status_change', item: 'coins' });
 */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- A caller may name it.
export function signPayment<Type extends VkPaymentNotification['notification_type']>(
  app: VkAppOptions,
  overrides: Overrides & { readonly notification_type: Type },
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- No other type serves both as one notification and as the union.
): SignedPayment<any>;
/** Where the type is not known to the compiler, `payment` is the whole union. */
export function signPayment(app: VkAppOptions, overrides?: Overrides): SignedPayment;
export function signPayment(app: VkAppOptions, overrides: Overrides = {}): SignedPayment {
  const { id, key } = readApp(app);
  const { notification_type: type = 'get_item', user_id = DEFAULT_USER_ID } = overrides;
  const live = liveTypeOf(textOf(type));
  const all: Record<string, Value | undefined> = {
    notification_type: type,
    app_id: id,
    user_id,
    ...(live === 'subscription_status_change'
      ? { subscription_id: 1, item_id: 'item' }
      : { item: 'item', order_id: 1, receiver_id: user_id }),
    ...(live.endsWith('_status_change') && { status: 'chargeable' }),
    ...overrides,
  };
  const form = new Map<string, string>();
  for (const [name, value] of Object.entries(all)) {
    if (name !== 'sig' && value !== undefined) form.set(name, textOf(value));
  }
  const sig = 'sig' in overrides ? overrides.sig : paymentSignature(paymentText(form), key);
  const body = new URLSearchParams([...form]);
  if (sig !== undefined) body.set('sig', textOf(sig));

  // Not enumerable, so that spreading or printing an invalid one does not throw.
  return Object.defineProperty({ body: body.toString() }, 'payment', {
    get() {
      const payment = readNotification(form);
      if (typeof payment !== 'string') return payment;
      throw new TypeError(`signPayment: ${payment} is missing or invalid.`);
    },
  }) as SignedPayment;
}

import { readDigits, readFlag, readId, readTime } from '../text/values.js';
import type { Form } from './form.js';
import type { VkPaymentNotification } from './types.js';

/** Each gives `undefined` for text outside its type. */
type Readers = Record<string, (text: string) => unknown>;

const oneOf =
  (...listed: string[]) =>
  (text: string) =>
    listed.find((one) => one === text);

function amount(text: string): number | undefined {
  const value = readDigits(text);
  return Number.isSafeInteger(value) ? value : undefined;
}

const ORDER = { item: String, order_id: readId, receiver_id: readId };
const QUESTION = { required: ORDER, optional: { lang: String } };

const TYPES = new Map(
  Object.entries<{ required: Readers; optional: Readers; absent?: object }>({
    get_item: QUESTION,
    get_subscription: QUESTION,
    order_status_change: {
      required: { ...ORDER, status: oneOf('chargeable', 'refunded') },
      optional: {
        date: readTime,
        item_id: String,
        item_title: String,
        item_price: amount,
        item_discount: amount,
        item_photo_url: String,
      },
    },
    subscription_status_change: {
      required: {
        subscription_id: (text: string) => readId(text) ?? text,
        status: oneOf('chargeable', 'active', 'cancelled'),
      },
      optional: {
        item_id: String,
        item_price: amount,
        cancel_reason: String,
        pending_cancel: readFlag,
        next_bill_time: readTime,
      },
      // It repeats the app's own reply to get_subscription, which may have had none.
      absent: { item_id: '' },
    },
  }),
);

export const liveTypeOf = (type: string): string => type.replace(/_test$/, '');

/** Gives the fields their types, or gives the name of the first that is missing or has none. */
export function readNotification(form: Form): VkPaymentNotification | string {
  const type = TYPES.get(liveTypeOf(form.get('notification_type') ?? ''));
  if (!type) return 'notification_type';
  const required = { notification_type: String, app_id: readId, user_id: readId, ...type.required };
  const readers: Readers = { ...required, version: String, site: String, ...type.optional };
  const fields: Record<string, unknown> = { ...type.absent };
  for (const [name, read] of Object.entries(readers)) {
    const text = form.get(name);
    if (!text && !(name in required)) continue;
    fields[name] = text ? read(text) : undefined;
    if (fields[name] === undefined) return name;
  }
  Object.defineProperty(fields, 'getData', { value: () => Object.fromEntries(form) });
  return Object.freeze(fields) as unknown as VkPaymentNotification;
}

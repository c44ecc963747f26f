import type { KeyObject } from 'node:crypto';
import { isSame } from '../signing/signature.js';
import { quote } from '../text/quote.js';
import { readId } from '../text/values.js';
import { readNotification } from './fields.js';
import { readForm } from './form.js';
import { paymentSignature, paymentText } from './signature.js';
import type { VkPaymentNotification } from './types.js';

export const BAD_SIGNATURE = 10;
export const BAD_REQUEST = 11;

export interface NotificationRefusal {
  readonly ok: false;
  readonly reason: 'malformed' | 'unknown_app' | 'bad_signature';
  /** For the server's developer. It quotes no text that is not signed. */
  readonly message: string;
  /** Set where real orders may be lost. Anyone can post a form, so its values are few and fixed. */
  readonly cause?: string | undefined;
}

export type NotificationVerdict =
  { readonly ok: true; readonly payment: VkPaymentNotification } | NotificationRefusal;

function refuse(
  reason: NotificationRefusal['reason'],
  message: string,
  cause?: string,
): NotificationRefusal {
  return { ok: false, reason, message, cause };
}

/** The whole check, in order: the form, its text, the signature and the fields' types. */
export function judgeNotification(
  body: unknown,
  keysOf: (appId: number) => readonly KeyObject[],
): NotificationVerdict {
  const posted = readForm(body);
  if (typeof posted === 'string') return refuse('malformed', posted);
  const { form, sig } = posted;
  const text = paymentText(form);
  const appId = readId(form.get('app_id') ?? '');
  const keys = appId === undefined ? [] : keysOf(appId);
  const isSigned = keys.some((key) => isSame(sig, paymentSignature(text, key)));

  const cut = possibleCut(text);
  if (cut) return refuse('malformed', cut, isSigned ? cut : undefined);
  if (appId === undefined) return refuse('unknown_app', "app_id is not an app's id.");
  if (keys.length === 0) {
    const message = `app_id ${appId} is not a configured app. If it is yours, correct appId or list it in apps.`;
    return refuse('unknown_app', message, 'another app');
  }
  if (!isSigned) {
    const message = `sig does not match: the form is forged, or appSecret is not the secure key of app ${appId}.`;
    return refuse('bad_signature', message, `the key of app ${appId}`);
  }
  const payment = readNotification(form);
  if (typeof payment !== 'string') return { ok: true, payment };
  const value = quote(form.get(payment) ?? '');
  return refuse(
    'malformed',
    `${payment} is missing or invalid, though VK signed it: ${value}.`,
    payment,
  );
}

// Nothing parts the signed pairs, so one signed text can be cut into other fields.
function possibleCut(text: string): string | undefined {
  // The buyer chooses `item`, and could put a whole order in it.
  if (text.split('notification_type=').length !== 2) {
    return 'The signed text must hold notification_type= exactly once.';
  }
  // An app signs its VK Pay form by the same rule and key, and gives that signature to the client.
  return text.startsWith('app_id=')
    ? undefined
    : 'The signed text must start with app_id=. This may be a VK Pay form, cut into an order.';
}

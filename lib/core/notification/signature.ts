import { createHash, type KeyObject } from 'node:crypto';
import { byKey } from '../signing/canonical.js';
import { readId } from '../text/values.js';
import { MAX_LENGTH } from '../text/limit.js';
import { isSame } from '../signing/signature.js';
import type { Form } from './fields.js';

export const BAD_SIGNATURE = 10;
export const BAD_REQUEST = 11;

export function paymentText(form: Form): string {
  return [...form].sort(byKey).reduce((text, [name, value]) => `${text}${name}=${value}`, '');
}

// MD5 is VK's choice.
export function paymentSignature(text: string, key: KeyObject): string {
  return createHash('md5').update(text).update(key.export()).digest('hex');
}

/** The fields that VK signed, or VK's code for why it did not. */
export function signedFormOf(
  body: unknown,
  keys: { of(appId: number): readonly KeyObject[] },
): Form | typeof BAD_SIGNATURE | typeof BAD_REQUEST {
  if (typeof body !== 'object' || body === null || ArrayBuffer.isView(body)) return BAD_REQUEST;
  const form = new Map<string, string>();
  let length = 0;
  for (const [name, value] of Object.entries(body)) {
    // A body parser makes an array of a repeated field.
    if (typeof value !== 'string') return BAD_REQUEST;
    length += name.length + value.length;
    if (length > MAX_LENGTH || !name.isWellFormed() || !value.isWellFormed()) return BAD_REQUEST;
    form.set(name, value);
  }
  const sig = form.get('sig');
  form.delete('sig');
  const text = paymentText(form);
  // The buyer chooses `item`, and nothing parts the pairs. With this inside it, the same text could
  // be cut into the fields of another notification.
  if (!sig || text.split('notification_type=').length !== 2) return BAD_REQUEST;
  // An app signs its VK Pay form by the same rule and key, and gives that signature to the client.
  if (!text.startsWith('app_id=')) return BAD_REQUEST;

  const appKeys = keys.of(readId(form.get('app_id') ?? '') ?? 0);
  return appKeys.some((key) => isSame(sig, paymentSignature(text, key))) ? form : BAD_SIGNATURE;
}

import { createHash, type KeyObject } from 'node:crypto';
import { byKey } from '../signing/canonical.js';
import type { Form } from './form.js';

/** The text that VK signs. Nothing parts the pairs. */
export function paymentText(form: Form): string {
  return [...form].sort(byKey).reduce((text, [name, value]) => `${text}${name}=${value}`, '');
}

// MD5 is VK's choice.
export function paymentSignature(text: string, key: KeyObject): string {
  return createHash('md5').update(text).update(key.export()).digest('hex');
}

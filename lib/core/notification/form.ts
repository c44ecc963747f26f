import { Buffer, isUtf8 } from 'node:buffer';
import { tryDecode } from '../signing/canonical.js';
import { MAX_LENGTH } from '../text/limit.js';

/** The decoded fields of a notification, without `sig`. */
export type Form = ReadonlyMap<string, string>;

export interface PostedForm {
  readonly form: Form;
  readonly sig: string;
}

const TOO_LONG = `The form is longer than ${MAX_LENGTH} characters.`;

// A character takes up to nine to encode, and an empty pair takes one.
const MAX_ENCODED_LENGTH = 10 * MAX_LENGTH;

/** Reads what a body parser gave: fields, text or bytes. Else says what is wrong with it. Never throws. */
export function readForm(body: unknown): PostedForm | string {
  const entries = entriesOf(body);
  if (typeof entries === 'string') return entries;
  const form = new Map<string, string>();
  let length = 0;
  for (const [name, value] of entries) {
    if (name === undefined || value === undefined) return 'A field holds a broken escape.';
    // A form parser makes an array of a repeated field.
    if (typeof value !== 'string' || form.has(name)) return 'A field is repeated, or is not text.';
    length += name.length + value.length;
    if (length > MAX_LENGTH) return TOO_LONG;
    if (!name.isWellFormed() || !value.isWellFormed()) return 'A field is not Unicode text.';
    form.set(name, value);
  }
  const sig = form.get('sig');
  form.delete('sig');
  return sig ? { form, sig } : 'sig is missing or empty.';
}

function entriesOf(body: unknown): (readonly [string | undefined, unknown])[] | string {
  if (ArrayBuffer.isView(body)) {
    if (body.byteLength > MAX_ENCODED_LENGTH) return TOO_LONG;
    const bytes = Buffer.from(body.buffer, body.byteOffset, body.byteLength);
    return isUtf8(bytes) ? entriesOf(bytes.toString()) : 'The body is not UTF-8.';
  }
  if (typeof body === 'object' && body !== null) return Object.entries(body);
  if (typeof body !== 'string') return 'The body is not a form.';
  if (body.length > MAX_ENCODED_LENGTH) return TOO_LONG;
  return body
    .split('&')
    .filter(Boolean)
    .map((pair) => {
      const [name = '', ...rest] = pair.split('=');
      return [tryDecode(name), tryDecode(rest.join('='))];
    });
}

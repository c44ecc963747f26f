import { MAX_LENGTH } from '../text/limit.js';

/** The decoded fields of a notification, without `sig`. */
export type Form = ReadonlyMap<string, string>;

export interface PostedForm {
  readonly form: Form;
  readonly sig: string;
}

const TOO_LONG = `The form is longer than ${MAX_LENGTH} characters.`;

/** Reads what a body parser gave, or says what is wrong with it. Never throws. */
export function readForm(body: unknown): PostedForm | string {
  if (typeof body !== 'object' || body === null || ArrayBuffer.isView(body))
    return 'The body is not a form.';
  const form = new Map<string, string>();
  let length = 0;
  for (const [name, value] of Object.entries(body)) {
    // A body parser makes an array of a repeated field.
    if (typeof value !== 'string') return 'A field is repeated, or is not text.';
    length += name.length + value.length;
    if (length > MAX_LENGTH) return TOO_LONG;
    if (!name.isWellFormed() || !value.isWellFormed()) return 'A field is not Unicode text.';
    form.set(name, value);
  }
  const sig = form.get('sig');
  form.delete('sig');
  return sig ? { form, sig } : 'sig is missing or empty.';
}

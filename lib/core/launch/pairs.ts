import { MAX_LENGTH } from '../text/limit.js';
import { quote } from '../text/quote.js';
import { malformed, type Unreadable } from './refusal.js';

export const TOO_LONG = `The credential is longer than ${MAX_LENGTH} characters.`;

/** What a credential holds, not yet trusted. */
export interface Pairs {
  /** The `vk_*` pairs, which are all that VK signs, as `canonical` spells them. */
  readonly signedText: string;
  /** The decoded text of each of `FIELD_NAMES`, in that order. */
  readonly values: readonly (string | undefined)[];
  readonly sign: string | undefined;
  /** The keys that were dropped. Only the command line shows them. */
  readonly ignored: readonly string[];
}

/** Anyone can edit the other keys, so they are dropped unread. */
export function isKept(key: string): boolean {
  return key === 'sign' || key.startsWith('vk_');
}

export function repeated(key: string): Unreadable {
  return malformed(`${quote(key)} appears twice.`);
}

import { quote } from './quote.js';
import { malformed, type Unreadable } from './refusal.js';

/** A real launch has 250 to 1,000 characters. */
export const MAX_LENGTH = 8192;

export const TOO_LONG = `The credential is longer than ${MAX_LENGTH} characters.`;

/** The decoded `vk_*` pairs: all that VK signs. */
export interface SignedPairs {
  get(key: string): string | undefined;
  keys(): Iterable<string>;
}

/** What a credential holds, not yet trusted. */
export interface Pairs {
  readonly signed: SignedPairs;
  readonly sign: string | undefined;
  /** The keys that were dropped. Only the command line shows them. */
  readonly ignored: readonly string[];
  /** The text to sign, when the credential already spelled it out. */
  readonly signedText?: string;
}

export class PairCollector implements Pairs {
  readonly signed = new Map<string, string>();
  sign: string | undefined;
  readonly ignored: string[] = [];

  /** Takes a kept pair, or says why it cannot. */
  add(key: string, value: string): Unreadable | undefined {
    if (key === 'sign' ? this.sign !== undefined : this.signed.has(key)) return repeated(key);
    if (key === 'sign') this.sign = value;
    else this.signed.set(key, value);
    return undefined;
  }
}

export function entriesOf(signed: SignedPairs): [string, string][] {
  return Array.from(signed.keys(), (key) => [key, signed.get(key) ?? '']);
}

/** Anyone can edit the other keys, so they are dropped unread. */
export function isKept(key: string): boolean {
  return key.startsWith('vk_') || key === 'sign';
}

export function repeated(key: string): Unreadable {
  return malformed(`${quote(key)} appears twice.`);
}

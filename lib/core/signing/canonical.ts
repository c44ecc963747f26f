// How VK spells a set of pairs. A launch's reader shares `encode`, but builds the signed text itself.
import { attempt } from '../text/attempt.js';

export type Pair = readonly [key: string, value: string];

// What PHP escapes and JavaScript's encodeURIComponent does not, besides "~".
const MARKS = Object.entries({ '*': '%2A', '!': '%21', "'": '%27', '(': '%28', ')': '%29' });

/** URL-encodes as PHP's `http_build_query` does. */
export function encode(text: string): string {
  if (!/[^\w.-]/.test(text)) return text;
  const encoded = encodeURIComponent(text);
  if (!/[ ~*!'()]/.test(text)) return encoded;
  const spaced = encoded.replaceAll('%20', '+').replaceAll('~', '%7E');
  return MARKS.reduce((rest, [mark, escape]) => rest.replaceAll(mark, escape), spaced);
}

/** Throws on a broken escape. What `encode` wrote has none. */
export function decode(text: string): string {
  const spaced = text.includes('+') ? text.replaceAll('+', ' ') : text;
  return spaced.includes('%') ? decodeURIComponent(spaced) : spaced;
}

/** `undefined` for a broken escape, or for text that is not Unicode. */
export function tryDecode(text: string): string | undefined {
  return text.isWellFormed() ? attempt(decode, text) : undefined;
}

/** In code-unit order, not by locale. */
export function byKey(a: Pair, b: Pair): number {
  return a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : 0;
}

/** The text that VK signs. */
export function canonical(pairs: readonly Pair[]): string {
  // Keys too, or one could swallow the next pair.
  const spelled = pairs.toSorted(byKey).map(([key, value]) => `${encode(key)}=${encode(value)}`);
  return spelled.join('&');
}

/** The reverse of `canonical`. */
export function dataOf(signedText: string): Record<string, string> {
  return Object.fromEntries(new URLSearchParams(signedText));
}

/**
 * VK's documentation and samples disagree on how to spell a few characters: PHP's way, Python's
 * and JavaScript's. All three decode to the same pairs, so accepting each lets no forgery in.
 *
 * | Spelling              | space | ~   | * ! ' ( ) |
 * | --------------------- | ----- | --- | --------- |
 * | PHP, and this package | +     | %7E | escaped   |
 * | Python, Go            | +     | raw | escaped   |
 * | JavaScript            | %20   | raw | raw       |
 */
export function otherSpellings(php: string): string[] {
  const python = php.replaceAll('%7E', '~');
  const javascript = MARKS.reduce(
    (rest, [mark, escape]) => rest.replaceAll(escape, mark),
    python.replaceAll('+', '%20'),
  );
  return [...(python === php ? [] : [python]), ...(javascript === python ? [] : [javascript])];
}

import { Buffer } from 'node:buffer';
import { createHmac, type KeyObject, timingSafeEqual } from 'node:crypto';
import type { Pairs, SignedPairs } from './pairs.js';

// What PHP escapes and JavaScript's encodeURIComponent does not, besides "~".
const MARKS = Object.entries({ '*': '%2A', '!': '%21', "'": '%27', '(': '%28', ')': '%29' });

/** URL-encodes as PHP's `http_build_query` does. */
export function encode(text: string): string {
  if (!/[^\w.-]/.test(text)) return text;
  const encoded = encodeURIComponent(text).replaceAll('%20', '+').replaceAll('~', '%7E');
  return MARKS.reduce((rest, [mark, escape]) => rest.replaceAll(mark, escape), encoded);
}

/** The text that VK signs. */
export function canonical(signed: SignedPairs): string {
  let text = '';
  for (const key of [...signed.keys()].sort()) {
    // Keys too, or one could swallow the next pair.
    text += `${text && '&'}${encode(key)}=${encode(signed.get(key) ?? '')}`;
  }
  return text;
}

export function hmac(key: KeyObject, text: string): string {
  return createHmac('sha256', key).update(text).digest('base64url');
}

/**
 * VK's documentation and samples disagree on how to spell a few characters: PHP's way, Python's
 * and JavaScript's. All three decode to the same pairs, so accepting each lets no forgery in.
 */
export function* spellings(php: string): Generator<string> {
  yield php;
  const python = php.replaceAll('%7E', '~');
  if (python !== php) yield python;
  const javascript = MARKS.reduce(
    (rest, [mark, escape]) => rest.replaceAll(escape, mark),
    python.replaceAll('+', '%20'),
  );
  if (javascript !== python) yield javascript;
}

/** Whether one of the keys signed these pairs. */
export function hasValidSignature(pairs: Pairs, keys: readonly KeyObject[]): boolean {
  const given = Buffer.from(pairs.sign ?? '');
  const texts = pairs.signedText ? [pairs.signedText] : spellings(canonical(pairs.signed));
  for (const text of texts) {
    for (const key of keys) {
      const expected = Buffer.from(hmac(key, text));
      if (given.length === expected.length && timingSafeEqual(given, expected)) return true;
    }
  }
  return false;
}

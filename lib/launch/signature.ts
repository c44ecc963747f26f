import { Buffer } from 'node:buffer';
import { createHmac, type KeyObject, timingSafeEqual } from 'node:crypto';
import type { Pairs, SignedPairs } from './pairs.js';

/** URL-encodes as PHP's `http_build_query` does. */
export function encode(text: string): string {
  if (!/[^\w.-]/.test(text)) return text;
  return encodeURIComponent(text).replace(/%20|[~*!'()]/g, (found) =>
    found === '%20' ? '+' : `%${found.charCodeAt(0).toString(16).toUpperCase()}`,
  );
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
export function spellings(php: string): string[] {
  if (!/\+|%(?:7E|2[1789A])/.test(php)) return [php];
  const python = php.replaceAll('%7E', '~');
  const javascript = python.replaceAll('+', '%20').replace(/%2[1789A]/g, decodeURIComponent);
  return [...new Set([php, python, javascript])];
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

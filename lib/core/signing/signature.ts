import { Buffer } from 'node:buffer';
import { createHmac, type KeyObject, timingSafeEqual } from 'node:crypto';
import { otherSpellings } from './canonical.js';

export function hmac(key: KeyObject, text: string): string {
  return createHmac('sha256', key).update(text).digest('base64url');
}

/** Compares two signatures as text, in constant time. Their length is no secret. */
export function isSame(given: string, expected: string): boolean {
  const a = Buffer.from(given);
  const b = Buffer.from(expected);
  return a.length === b.length && timingSafeEqual(a, b);
}

/** Whether one of the keys signed this text, in any of its spellings. */
export function hasValidSignature(
  { signedText, sign = '' }: { signedText: string; sign: string | undefined },
  keys: readonly KeyObject[],
): boolean {
  if (isSigned(signedText, sign, keys)) return true;
  return otherSpellings(signedText).some((text) => isSigned(text, sign, keys));
}

function isSigned(text: string, sign: string, keys: readonly KeyObject[]): boolean {
  for (const key of keys) if (isSame(sign, hmac(key, text))) return true;
  return false;
}

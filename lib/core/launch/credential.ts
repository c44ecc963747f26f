import { atob, Buffer, isUtf8 } from 'node:buffer';
import { attempt } from '../text/attempt.js';
import { readJson, readObject } from './object.js';
import { type Pairs, TOO_LONG } from './pairs.js';
import { MAX_LENGTH } from '../text/limit.js';
import { readQuery } from './query.js';
import { malformed, refuse, type Unreadable } from './refusal.js';

// Any word needs a space after it, or a short line of wrapped base64 would pass for one.
const SCHEMES = /(?:(?:bearer|vk)(?:(?! )\s+|$)|[a-z][\w-]{0,31} \s*)*/iy;
const KNOWN_SCHEME = /^(?:bearer|vk)(?:\s|$)/i;
const MISSING = 'No launch parameters were sent.';

/** Reads a credential in any of the forms that front ends send. Never throws. */
export function readCredential(credential: unknown): Pairs | Unreadable {
  if (credential === undefined || credential === null) return refuse('missing', MISSING);
  if (typeof credential === 'string') return readText(credential);
  try {
    // Not arrays or buffers: merely listing their keys takes as long as they are.
    return Object.prototype.toString.call(credential) === '[object Object]'
      ? readObject(credential)
      : malformed('The credential must be text or a plain object.');
  } catch {
    return malformed('The credential is an object that throws when it is read.');
  }
}

function readText(credential: string): Pairs | Unreadable {
  if (credential.length > MAX_LENGTH) return malformed(TOO_LONG);
  const sent = withoutScheme(credential);
  if (sent === '') return refuse('missing', MISSING);
  const text = isReadable(sent) ? sent : decodeBase64(sent)?.trim();
  if (text === undefined || !isReadable(text)) {
    return malformed('The credential is not a query, a URL or JSON, nor base64 of one of them.');
  }
  return text.startsWith('{') ? readJson(text) : readQuery(text);
}

export function withoutScheme(credential: string): string {
  const text = credential.trim();
  // Only for speed: SCHEMES would find nothing here, after backtracking over the first key.
  if (!text.includes(' ') && !KNOWN_SCHEME.test(text)) return text;
  SCHEMES.lastIndex = 0;
  SCHEMES.test(text);
  return text.slice(SCHEMES.lastIndex);
}

function isReadable(text: string): boolean {
  return text.startsWith('{') || text.includes('&');
}

// Buffer's base64 and UTF-8 decoders skip what they cannot read. atob skips only white space.
export function decodeBase64(text: string): string | undefined {
  if (text.includes(' ') || text.includes('\t') || text.includes('\f')) return undefined;
  const isUrlSafe = text.includes('-') || text.includes('_');
  const binary = attempt(atob, isUrlSafe ? text.replaceAll('-', '+').replaceAll('_', '/') : text);
  // ASCII is the same in UTF-8.
  if (binary === undefined || Buffer.byteLength(binary) === binary.length) return binary;
  const bytes = Buffer.from(binary, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

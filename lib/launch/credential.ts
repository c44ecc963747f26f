import { Buffer, isUtf8 } from 'node:buffer';
import { readJson, readObject } from './object.js';
import { MAX_LENGTH, type Pairs, TOO_LONG } from './pairs.js';
import { readQuery } from './query.js';
import { malformed, refuse, type Unreadable } from './refusal.js';

const SCHEME = /^(?:bearer|vk)(?:\s+|$)/i;
const BASE64 = /^[\w+/-]+={0,2}$/;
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
  return credential.trim().replace(SCHEME, '');
}

function isReadable(text: string): boolean {
  return text.startsWith('{') || text.includes('&');
}

// Node's base64 and UTF-8 decoders both skip what they cannot read, so each needs a check.
export function decodeBase64(wrapped: string): string | undefined {
  const text = wrapped.replace(/[\r\n]/g, '');
  const isWhole = text.endsWith('=') ? text.length % 4 === 0 : text.length % 4 !== 1;
  if (!isWhole || !BASE64.test(text)) return undefined;
  const bytes = Buffer.from(text, 'base64');
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

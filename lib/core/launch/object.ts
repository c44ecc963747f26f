import { attempt } from '../text/attempt.js';
import { encode } from '../signing/canonical.js';
import { isKept, type Pairs, repeated, TOO_LONG } from './pairs.js';
import { MAX_LENGTH } from '../text/limit.js';
import { quote } from '../text/quote.js';
import { malformed, type Unreadable } from './refusal.js';
import { placeOf, SignedPairs } from './signed-pairs.js';

/** Reads the object that VK Bridge's `VKWebAppGetLaunchParams` returns. */
export function readObject(object: object, keys = Object.keys(object)): Pairs | Unreadable {
  const signed = new SignedPairs();
  const ignored: string[] = [];
  let sign: string | undefined;
  let length = 0;
  for (const key of keys) {
    const value = (object as Record<string, unknown>)[key];
    if (value === undefined) continue;
    const text = textOf(value);
    length += key.length + (text?.length ?? 0);
    if (length > MAX_LENGTH) return malformed(TOO_LONG);
    const place = placeOf(key);
    if (place === undefined && !isKept(key)) {
      ignored.push(key);
    } else if (place !== undefined && text !== undefined && Number.isSafeInteger(value)) {
      signed.addField(place, text, text); // Only for speed: digits need no check and no encoding.
    } else if (!text?.isWellFormed() || (place === undefined && !key.isWellFormed())) {
      return malformed(`${quote(key)} must be Unicode text, a number or a boolean.`);
    } else if (place !== undefined) signed.addField(place, text, encode(text));
    else if (key === 'sign') sign = text;
    else signed.addUnknown(key, encode(text));
  }
  const signedText = signed.text();
  if (typeof signedText !== 'string') return signedText;
  return { signedText, values: signed.values, sign, ignored };
}

/** Reads that object as JSON. `text` starts with `{`. */
export function readJson(text: string): Pairs | Unreadable {
  const object = attempt<unknown>(JSON.parse, text);
  if (!object) return malformed('The credential starts with "{" but is not valid JSON.');
  const keys = Object.keys(object);
  // Every member has a colon, so with no colon to spare no key came twice.
  const key = colonsIn(text) > keys.length ? findRepeatedKey(text) : undefined;
  return key === undefined ? readObject(object, keys) : repeated(key);
}

function colonsIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf(':'); at >= 0; at = text.indexOf(':', at + 1)) count++;
  return count;
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  return typeof value === 'boolean' || Number.isFinite(value) ? String(value) : undefined;
}

// JSON.parse keeps the last of two equal keys and says nothing.
function findRepeatedKey(json: string): string | undefined {
  const seen = new Set<string>();
  let depth = 0;
  for (const [token, string, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/gs)) {
    if (string === undefined) {
      depth += token === '{' ? 1 : -1;
    } else if (colon && depth === 1) {
      const key = JSON.parse(string) as string;
      if (isKept(key) && seen.has(key)) return key;
      seen.add(key);
    }
  }
  return undefined;
}

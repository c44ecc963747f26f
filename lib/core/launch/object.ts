import { attempt } from '../text/attempt.js';
import { canonical } from '../signing/canonical.js';
import { FIELD_NAMES } from './fields.js';
import { isKept, type Pairs, repeated, TOO_LONG } from './pairs.js';
import { MAX_LENGTH } from '../text/limit.js';
import { quote } from '../text/quote.js';
import { malformed, type Unreadable } from './refusal.js';

/** Reads the object that VK Bridge's `VKWebAppGetLaunchParams` returns. */
export function readObject(object: object): Pairs | Unreadable {
  const kept = new Map<string, string>();
  const ignored: string[] = [];
  let length = 0;
  for (const key of Object.keys(object)) {
    const value = (object as Record<string, unknown>)[key];
    if (value === undefined) continue;
    const text = textOf(value);
    length += key.length + (text?.length ?? 0);
    if (length > MAX_LENGTH) return malformed(TOO_LONG);
    if (!isKept(key)) {
      ignored.push(key);
    } else if (text?.isWellFormed() && key.isWellFormed()) {
      kept.set(key, text);
    } else {
      return malformed(`${quote(key)} must be Unicode text, a number or a boolean.`);
    }
  }
  const sign = kept.get('sign');
  kept.delete('sign');
  const values = FIELD_NAMES.map((name) => kept.get(name));
  return { signedText: canonical([...kept]), values, sign, ignored };
}

/** Reads that object as JSON. `text` starts with `{`. */
export function readJson(text: string): Pairs | Unreadable {
  const object = attempt<unknown>(JSON.parse, text);
  if (!object) return malformed('The credential starts with "{" but is not valid JSON.');
  const key = findRepeatedKey(text);
  return key === undefined ? readObject(object) : repeated(key);
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  return typeof value === 'boolean' || Number.isFinite(value) ? JSON.stringify(value) : undefined;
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

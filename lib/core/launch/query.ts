import { attempt } from '../text/attempt.js';
import { byKey, decode, encode, type Pair } from '../signing/canonical.js';
import { FIELD_NAMES } from './fields.js';
import { isKept, type Pairs, repeated } from './pairs.js';
import { quote } from '../text/quote.js';
import { malformed, type Unreadable } from './refusal.js';

const BEFORE_QUERY = /^(?:[?/]|[a-z][a-z\d+.-]*:\/\/)/i;

// What `encode` writes for a character of one byte, or of two, as Cyrillic's are.
const ESCAPE =
  '%(?:[01][0-9A-F]|2[1-9A-CF]|3[A-F]|[46]0|5[B-E]|7[B-F]|(?:C[2-9A-F]|D[0-9A-F])%[89AB][0-9A-F])';
const ENCODED = String.raw`[\w.+-]*(?:${ESCAPE}[\w.+-]*)*`;
// Any run of typed fields that are in order and encoded already, and so signed as they stand.
const RUN = new RegExp(FIELD_NAMES.map((name) => `(?:${name}=(${ENCODED})(?:&|$)|)`).join(''), 'y');
// A pair that neither decoding nor encoding would change, as `sign` is.
const PLAIN_PAIR = /^[\w.-]+=[\w.-]*$/;

/**
 * Reads a query, a path or a URL, in one pass: a run of fields, one other pair, and so on. Only
 * those other pairs are encoded again, and only keys that are out of order are sorted.
 */
export function readQuery(text: string): Pairs | Unreadable {
  const query = queryOf(text);
  const signed = new SignedPairs();
  const ignored: string[] = [];
  let sign: string | undefined;

  for (let start = 0; start < query.length;) {
    RUN.lastIndex = start;
    const run = query.startsWith('vk_', start) ? RUN.exec(query) : null;
    if (run?.[0]) {
      signed.addRun(run);
      start += run[0].length;
      if (start === query.length) break;
    }

    const end = query.indexOf('&', start);
    const pair = query.slice(start, end < 0 ? query.length : end);
    start += pair.length + 1;
    const isPlain = PLAIN_PAIR.test(pair);
    const rawKey = keyOf(pair);
    if (!isKept(isPlain ? rawKey : unescapeAscii(rawKey))) {
      if (rawKey) ignored.push(rawKey);
      continue;
    }
    const rawValue = pair.slice(rawKey.length + 1);
    const key = isPlain ? rawKey : tryDecode(rawKey);
    const value = isPlain ? rawValue : tryDecode(rawValue);
    if (key === undefined || value === undefined) {
      return malformed(`${quote(rawKey)} holds a broken escape or text that is not Unicode.`);
    }
    if (key !== 'sign') signed.add(key, value, isPlain ? pair : `${encode(key)}=${encode(value)}`);
    else if (sign === undefined) sign = value;
    else return repeated(key);
  }

  const signedText = signed.text();
  if (typeof signedText !== 'string') return signedText;
  return { signedText, values: signed.values, sign, ignored };
}

const NO_VALUES = FIELD_NAMES.map((): string | undefined => undefined);

class SignedPairs {
  readonly values = NO_VALUES.slice();
  /** The encoded pairs as they came, each with an `&` after it. */
  private encoded = '';
  private lastKey = '';
  private isSorted = true;

  addRun(run: RegExpExecArray): void {
    const hasEscapes = run[0].includes('%') || run[0].includes('+');
    let first = -1;
    let last = -1;
    for (let field = 0; field < FIELD_NAMES.length; field++) {
      const value = run[field + 1];
      if (value === undefined) continue;
      this.values[field] = hasEscapes ? decode(value) : value;
      if (first < 0) first = field;
      last = field;
    }
    this.append(run[0], FIELD_NAMES[first] ?? '', FIELD_NAMES[last] ?? '');
  }

  add(key: string, value: string, encoded: string): void {
    const field = FIELD_NAMES.indexOf(key);
    if (field >= 0) this.values[field] = value;
    this.append(encoded, key, key);
  }

  text(): string | Unreadable {
    const text = this.encoded.slice(0, -1);
    if (this.isSorted) return text;
    const pairs = text.split('&').map((pair): Pair => [decode(keyOf(pair)), pair]);
    pairs.sort(byKey);
    // A key that appears twice is out of order too, so it always gets here.
    const twice = pairs.find((pair, i) => pair[0] === pairs[i + 1]?.[0]);
    return twice ? repeated(twice[0]) : pairs.map((pair) => pair[1]).join('&');
  }

  private append(encoded: string, firstKey: string, lastKey: string): void {
    this.encoded += encoded[encoded.length - 1] === '&' ? encoded : `${encoded}&`;
    this.isSorted &&= this.lastKey < firstKey;
    this.lastKey = lastKey;
  }
}

function keyOf(pair: string): string {
  const equals = pair.indexOf('=');
  return equals < 0 ? pair : pair.slice(0, equals);
}

function queryOf(text: string): string {
  const hash = text.indexOf('#');
  const url = hash < 0 ? text : text.slice(0, hash);
  if (!BEFORE_QUERY.test(url)) return url;
  const mark = url.indexOf('?');
  return mark < 0 ? '' : url.slice(mark + 1);
}

// Enough to tell whether a key is kept, even where the rest of it is broken.
function unescapeAscii(key: string): string {
  return key.includes('%') ? key.replace(/%[0-7][\da-f]/gi, decodeURIComponent) : key;
}

function tryDecode(text: string): string | undefined {
  return text.isWellFormed() ? attempt(decode, text) : undefined;
}

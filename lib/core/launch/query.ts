import { decode, encode, tryDecode } from '../signing/canonical.js';
import { FIELD_NAMES } from './fields.js';
import { isKept, type Pairs, repeated } from './pairs.js';
import { quote } from '../text/quote.js';
import { malformed, type Unreadable } from './refusal.js';
import { placeOf, SignedPairs } from './signed-pairs.js';

const BEFORE_QUERY = /^(?:[?/]|[a-z][a-z\d+.-]*:\/\/)/i;

// What `encode` writes for a character of one byte, or of two, as Cyrillic's are.
const ESCAPE =
  '%(?:[01][0-9A-F]|2[1-9A-CF]|3[A-F]|[46]0|5[B-E]|7[B-F]|(?:C[2-9A-F]|D[0-9A-F])%[89AB][0-9A-F])';
const ENCODED = String.raw`[\w.+-]*(?:${ESCAPE}[\w.+-]*)*`;
const FIELDS = FIELD_NAMES.map((name) => `(?:${name}=(${ENCODED})(?:&|$)|)`).join('');
// Any run of typed fields that are in order and encoded already, and so signed as they stand. Then
// `sign`, if it follows.
const RUN = new RegExp(String.raw`(${FIELDS})(?:sign=([\w-]*)(?:&|$)|)`, 'y');
// A pair that neither decoding nor encoding would change.
const PLAIN_PAIR = /^[\w.-]+=[\w.-]*$/;

/**
 * Reads a query, a path or a URL, in one pass: a run of fields, one other pair, and so on. While
 * the keys are in order, as VK sends them, the signed text is the query itself.
 */
export function readQuery(text: string): Pairs | Unreadable {
  const query = queryOf(text);
  const signed = new SignedPairs();
  const asSent = new SortedText();
  const ignored: string[] = [];
  let sign: string | undefined;

  for (let start = 0; start < query.length;) {
    RUN.lastIndex = start;
    const run = asSent.isSorted && query.startsWith('vk_', start) ? RUN.exec(query) : null;
    if (run?.[0]) {
      addRun(run, signed, asSent);
      const ownSign = run[run.length - 1];
      if (ownSign !== undefined && sign !== undefined) return repeated('sign');
      sign ??= ownSign;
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
    if (key === 'sign') {
      if (sign !== undefined) return repeated(key);
      sign = value;
      continue;
    }
    const encoded = isPlain ? value : encode(value);
    const place = placeOf(key);
    if (place === undefined) signed.addUnknown(key, encoded);
    else signed.addField(place, value, encoded);
    if (asSent.isSorted) asSent.append(isPlain ? pair : `${encode(key)}=${encoded}`, key, key);
  }

  // A key that appears twice is out of order too.
  const signedText = asSent.isSorted ? asSent.text : signed.text();
  if (typeof signedText !== 'string') return signedText;
  return { signedText, values: signed.values, sign, ignored };
}

function addRun(run: RegExpExecArray, signed: SignedPairs, asSent: SortedText): void {
  const fields = run[1] ?? '';
  const hasEscapes = fields.includes('%') || fields.includes('+');
  let first = -1;
  let last = -1;
  for (let place = 0; place < FIELD_NAMES.length; place++) {
    const encoded = run[place + 2];
    if (encoded === undefined) continue;
    signed.addField(place, hasEscapes ? decode(encoded) : encoded, encoded);
    if (first < 0) first = place;
    last = place;
  }
  asSent.append(fields, FIELD_NAMES[first] ?? '', FIELD_NAMES[last] ?? '');
}

/** The encoded pairs as they came. */
class SortedText {
  text = '';
  isSorted = true;
  private lastKey = '';

  append(encoded: string, firstKey: string, lastKey: string): void {
    const pairs = encoded[encoded.length - 1] === '&' ? encoded.slice(0, -1) : encoded;
    this.text = this.text ? `${this.text}&${pairs}` : pairs;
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

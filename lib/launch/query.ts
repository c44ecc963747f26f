import { attempt } from './attempt.js';
import { findOrdinaryRun } from './ordinary-run.js';
import { isKept, PairCollector, type Pairs } from './pairs.js';
import { quote } from './quote.js';
import { malformed, type Unreadable } from './refusal.js';

const BEFORE_QUERY = /^(?:[?/]|[a-z][a-z\d+.-]*:\/\/)/i;

/** Reads a query, a path or a URL. */
export function readQuery(text: string): Pairs | Unreadable {
  const query = queryOf(text);
  const run = findOrdinaryRun(query);
  if (!run) return readEachPair(query);
  if (!run.rest) return run;
  const rest = readEachPair(run.rest);
  // With a kept pair outside it, the run is not the whole launch.
  const isWhole = !('reason' in rest) && rest.signed.size === 0 && rest.sign === undefined;
  return isWhole ? { ...run, ignored: rest.ignored } : readEachPair(query);
}

/** The plain reader. By itself it gives the same pairs for any query, only more slowly. */
export function readEachPair(query: string): PairCollector | Unreadable {
  const pairs = new PairCollector();
  for (const pair of query.split('&')) {
    const equals = pair.indexOf('=');
    const rawKey = equals < 0 ? pair : pair.slice(0, equals);
    if (!isKept(unescapeAscii(rawKey))) {
      if (rawKey) pairs.ignored.push(rawKey);
      continue;
    }
    const key = decode(rawKey);
    const value = decode(pair.slice(rawKey.length + 1));
    if (key === undefined || value === undefined) {
      return malformed(`${quote(rawKey)} holds a broken escape or text that is not Unicode.`);
    }
    const refusal = pairs.add(key, value);
    if (refusal) return refusal;
  }
  return pairs;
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

function decode(text: string): string | undefined {
  if (!/[%+\ud800-\udfff]/.test(text)) return text;
  return text.isWellFormed() ? attempt(decodeURIComponent, text.replaceAll('+', ' ')) : undefined;
}

// The fast path. VK's own query is normally sorted and encoded already, so one regular expression
// can read its pairs, and the text to sign is there as it stands.
import { FIELD_NAMES } from './fields.js';
import type { Pairs, SignedPairs } from './pairs.js';

// Sent by VK, but undocumented. A key that is in neither list only makes a launch slower to read.
const OTHER_KEYS = ['vk_experiment', 'vk_h3', 'vk_seg'];
const KEYS = [...FIELD_NAMES, ...OTHER_KEYS].sort();

// Only what all three spellings write alike: letters, digits, _ . - and escaped " + , / : = { }.
// Also the raw comma that VK sends in lists, which is signed as %2C.
const VALUE = String.raw`[\w.,-]*(?:%(?:2[2BCF]|3[AD]|7[BD])[\w.,-]*)*`;

// Each key at most once and in order, then sign. The first is required, and anchors the search.
const PAIRS = KEYS.map((key, i) => `(?:${key}=(${VALUE})&)${i > 0 ? '?' : ''}`).join('');
const RUN = new RegExp(String.raw`(?:^|&)${PAIRS}sign=([\w-]+)(?=&|$)`);

const GROUPS = new Map(KEYS.map((key, i) => [key, i + 1]));

/** Finds such a run of pairs. `rest` is the query without it. */
export function findOrdinaryRun(query: string): (Pairs & { rest: string }) | undefined {
  const match = RUN.exec(query);
  if (!match) return undefined;
  const run = match[0];
  const sign = match[KEYS.length + 1] ?? '';
  const text = run.slice(run.startsWith('&') ? 1 : 0, -sign.length - '&sign='.length);
  return {
    signed: new Captured(match, run.includes('%')),
    sign,
    ignored: [],
    signedText: text.includes(',') ? text.replaceAll(',', '%2C') : text,
    rest: query.slice(0, match.index) + query.slice(match.index + run.length),
  };
}

class Captured implements SignedPairs {
  constructor(
    private readonly match: RegExpExecArray,
    private readonly hasEscapes: boolean,
  ) {}

  get(key: string): string | undefined {
    const group = GROUPS.get(key);
    const value = group === undefined ? undefined : this.match[group];
    return this.hasEscapes && value?.includes('%') ? decodeURIComponent(value) : value;
  }

  keys(): string[] {
    return KEYS.filter((key) => this.get(key) !== undefined);
  }
}

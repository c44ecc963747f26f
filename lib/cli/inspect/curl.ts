import { readCredential } from '../../core/launch/credential.js';
import { isPaymentForm } from './payment-report.js';

export const CURL = /^(?:[$>]\s*)?curl(?:\.exe)?(?:\s|$)/;

const WORD = /(?:\$?'[^']*'|"(?:[^"\\]|\\[^])*"|\\[^]|[^\s'"\\])+/g;
const PART = /\$?'([^']*)'|"((?:[^"\\]|\\[^])*)"|\\([^])/g;

/** Splits a line as a shell would. Nothing in it is run or expanded. */
export function wordsOf(line: string): string[] {
  // "Copy as cURL" for Windows's cmd escapes with ^.
  const text = line.includes('^"') ? line.replace(/\^([^])/g, '$1') : line;
  return (text.replace(/[\\`]\r?\n/g, ' ').match(WORD) ?? []).map((word) =>
    word.replace(
      PART,
      (_, single?: string, double?: string, escaped?: string) =>
        single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? '',
    ),
  );
}

/** The launch that a curl command sends: in a header, else in its address. Else a payment's form. */
export function credentialIn(words: string[]): string {
  const headers = words.flatMap((word, i) => {
    if (word === '-H' || word === '--header') return words[i + 1] ?? [];
    return /^(?:-H|--header=)(.+)/s.exec(word)?.[1] ?? [];
  });
  const valuesOf = (name: RegExp): string[] =>
    headers.filter((header) => name.test(header)).map((header) => header.replace(name, ''));
  const authorization = valuesOf(/^authorization\s*:/i);
  // A browser puts the page's address, launch and all, in Referer. No guard reads it there.
  const others = valuesOf(/^(?!referer)[\w-]+\s*:/i);
  const urls = words.filter(
    (word, i) => /^https?:/.test(word) && !/^(?:-e|--referer)$/.test(words[i - 1] ?? ''),
  );
  const bodies = words.filter((_, i) => /^(?:-d|--data[\w-]*)$/.test(words[i - 1] ?? ''));
  const hasLaunch = (text: string): boolean => {
    const pairs = readCredential(text);
    return !('reason' in pairs) && pairs.sign !== undefined;
  };
  return (
    [...authorization, ...others].find(hasLaunch) ??
    authorization[0] ??
    urls.find(hasLaunch) ??
    bodies.find(isPaymentForm) ??
    ''
  ).trim();
}

import { encode } from '../../core/signing/canonical.js';
import { printable } from '../../core/text/quote.js';

const MAX_SHOWN = 300;

/** Takes the key, and whatever could be a payment's `sig`, out of text that others wrote. */
export function hidePaymentSecrets(text: string, appSecret: string | undefined): string {
  const spellings = appSecret
    ? [appSecret, encode(appSecret), JSON.stringify(appSecret).slice(1, -1)]
    : [];
  return spellings
    .reduce((rest, key) => rest.replaceAll(key, '***'), text)
    .replace(/[\da-f]{32,}/gi, '***');
}

/** A back end's words: short, on one line and without secrets. */
export function fitToShow(text: string, appSecret: string): string {
  // Secrets go first: a cut could leave half of one, which no longer looks like it.
  const safe = hidePaymentSecrets(text, appSecret);
  return printable(safe.length > MAX_SHOWN ? `${safe.slice(0, MAX_SHOWN)}…` : safe);
}

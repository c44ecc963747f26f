import { encode } from '../../core/signing/canonical.js';

/** Takes the key, and whatever could be a payment's `sig`, out of text that others wrote. */
export function hidePaymentSecrets(text: string, appSecret: string | undefined): string {
  const spellings = appSecret
    ? [appSecret, encode(appSecret), JSON.stringify(appSecret).slice(1, -1)]
    : [];
  return spellings
    .reduce((rest, key) => rest.replaceAll(key, '***'), text)
    .replace(/[\da-f]{32,}/gi, '***');
}

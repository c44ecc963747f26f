import { createSecretKey } from 'node:crypto';
import { encode, otherSpellings } from '../../core/signing/canonical.js';
import { printable } from '../../core/text/quote.js';
import type { VkRefusalReason } from '../../core/launch/refusal.js';
import { hmac } from '../../core/signing/signature.js';
import { duration, likelyCause } from './cause.js';
import type { Findings } from './examine.js';

/** What `inspect --json` prints. `null` stands for "does not apply" or "cannot tell". */
export interface Report {
  kind: 'launch' | 'payment' | 'phone' | 'email' | 'hash';
  ok: boolean;
  reason: VkRefusalReason | null;
  signatureMatches: boolean | null;
  message: string | null;
  cause: string | null;
  ageSeconds: number | null;
  fields: Record<string, string>;
  ignoredKeys: string[];
  signedText: string | null;
}

export function toReport(findings: Findings): Report {
  const { verdict, pairs } = findings;
  const refusal = verdict?.ok ? undefined : verdict;
  const signedText = pairs?.signedText;
  const hide = hider(findings);
  return {
    kind: 'launch',
    ok: verdict?.ok ?? false,
    reason: refusal?.reason ?? null,
    signatureMatches: findings.signatureMatches ?? null,
    message: refusal ? hide(refusal.message) : null,
    cause: likelyCause(findings) ?? null,
    ageSeconds: findings.ageSeconds ?? null,
    fields: Object.fromEntries(
      Object.entries(findings.data).map(([key, value]) => [hide(key), hide(value)]),
    ),
    ignoredKeys: pairs?.ignored.map(hide) ?? [],
    signedText: signedText ? hide(signedText) : null,
  };
}

// A mangled launch can carry a signature inside any key or value, and a user can paste the key.
function hider({ pairs, environment: { appSecret } }: Findings): (text: string) => string {
  const signedText = pairs?.signedText ?? '';
  const key = appSecret && createSecretKey(appSecret, 'utf8');
  const secrets = key
    ? [
        appSecret,
        encode(appSecret),
        ...[signedText, ...otherSpellings(signedText)].map((text) => hmac(key, text)),
      ]
    : [];
  if (pairs?.sign && pairs.sign.length >= 20) secrets.push(pairs.sign);
  return (text) =>
    secrets
      .reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
      .replace(/(sign(?:[=:"\s]|%(?:25)*(?:3[AD]|22))+)[\w-]{20,}/gi, '$1***');
}

export function toText(report: Report): string {
  const { ok, reason, message, cause, signatureMatches, ageSeconds, ignoredKeys, signedText } =
    report;
  const fields = Object.entries(report.fields).map(([key, value]) => `  ${key} = ${value}`);
  const isLaunch = report.kind === 'launch';
  if (!isLaunch && report.kind !== 'payment') return cause ?? '';
  const rows = {
    ...(isLaunch
      ? { 'Ignored keys': ignoredKeys.join(', ') || 'none' }
      : { 'Read as': 'a payment notification' }),
    'Signed text': signedText ?? 'none',
    Signature:
      signatureMatches === null ? 'not checked' : signatureMatches ? 'matches' : 'does not match',
    ...(isLaunch && { Age: ageOf(ageSeconds) }),
    Verdict: ok ? 'valid' : reason ? `refused (${reason}). ${message ?? ''}` : 'not checked',
    ...(cause && { 'Likely cause': cause }),
  };
  const lines = Object.entries(rows).map(([label, value]) => `${label}:`.padEnd(14) + value);
  return [fields.length > 0 ? 'Fields:' : 'Fields:       none', ...fields, ...lines]
    .map(printable)
    .join('\n');
}

function ageOf(seconds: number | null): string {
  if (seconds === null) return 'unknown';
  return duration(Math.abs(seconds)) + (seconds < 0 ? ' in the future' : '');
}

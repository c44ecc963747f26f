import { unescape } from 'node:querystring';
import { decodeBase64, withoutScheme } from '../../core/launch/credential.js';
import { Fault, readFields } from '../../core/launch/fields.js';
import { DEFAULT_TTL_SECONDS, doubtAboutKey } from '../../core/authenticator.options.js';
import { MAX_LENGTH } from '../../core/text/limit.js';
import type { VkRefusalReason } from '../../core/launch/refusal.js';
import { examine, type Findings } from './examine.js';

const SIGN_LENGTH = 43;

/** Undoes a way in which launches get mangled, and says what it was. */
const REPAIRS: [(text: string) => string, string][] = [
  [
    unescape,
    'The query was URL-encoded twice. Send location.search as it is, without encodeURIComponent.',
  ],
  [(text) => text.replaceAll('&amp;', '&'), 'The query was escaped for HTML: it has &amp; for &.'],
  [
    (text) => text.replace(/\s/g, ''),
    'The launch has line breaks or spaces in it. Copy it as one line.',
  ],
  [
    (text) => text.replace(/^[^&]*?\?/, ''),
    'There is text before the query. Send location.search or the whole URL.',
  ],
];

const CAUSES: Record<VkRefusalReason, (findings: Findings) => string | undefined> = {
  missing: () =>
    'Nothing was sent. Outside VK, location.search is empty: use "nestjs-vk-auth sign --url".',
  malformed: (findings) => mangled(findings) ?? fieldFault(findings) ?? notALaunch(findings),
  unknown_app: ({ data, environment, signatureMatches }) =>
    `The launch is for another app, ${data.vk_app_id ?? ''}, and VK_APP_ID is ${environment.appId ?? ''}.` +
    (signatureMatches ? " The key is that other app's, so VK_APP_ID is probably wrong." : ''),
  bad_signature: (findings) => mangled(findings) ?? wrongKey(findings) ?? wrongSign(findings),
  expired: ({ ageSeconds = 0 }) =>
    `The launch expired ${duration(ageSeconds - DEFAULT_TTL_SECONDS)} ago, with the default TTL of one hour. ` +
    'Try again with a fresh one from VKWebAppGetLaunchParams, which nestjs-vk-auth/client asks for. ' +
    'A phone that opens the app from its cache keeps the old one.',
  not_yet_valid: ({ ageSeconds = 0 }) =>
    `This machine's clock is probably behind: the launch is dated ${duration(-ageSeconds)} from now. Check the server's clock.`,
};

/** The likely cause of a refusal, or `undefined` for a valid launch. */
export function likelyCause(findings: Findings): string | undefined {
  const { verdict, environment } = findings;
  if (!verdict)
    return `Cannot tell without ${environment.appSecret ? 'VK_APP_ID' : 'VK_APP_SECRET'}. Set it and try again.`;
  if (verdict.ok) return undefined;
  const guess =
    verdict.reason === 'bad_signature'
      ? "Cannot tell: either the launch was edited, or VK_APP_SECRET is not this app's current secure key."
      : 'Cannot tell more than the verdict does. Send the launch exactly as VK gave it.';
  return CAUSES[verdict.reason](findings) ?? guess;
}

export function duration(seconds: number): string {
  const units = [
    [Math.floor(seconds / 86400), 'd'],
    [Math.floor(seconds / 3600) % 24, 'h'],
    [Math.floor(seconds / 60) % 60, 'min'],
    [seconds % 60, 's'],
  ] as const;
  const parts = units.filter(([count]) => count > 0).slice(0, 2);
  return parts.map((part) => part.join(' ')).join(' ') || 'under 1 s';
}

// A repair counts only if it makes the signature match, or makes a launch out of what was none.
function mangled({
  credential,
  environment,
  pairs,
  signatureMatches,
}: Findings): string | undefined {
  if (signatureMatches || credential.length > MAX_LENGTH) return undefined;
  const sent = withoutScheme(credential);
  const text = decodeBase64(sent) ?? sent;
  return REPAIRS.find(([repair]) => {
    const repaired = examine(repair(text), environment);
    return repaired.signatureMatches || (isLaunch(repaired.pairs) && !isLaunch(pairs));
  })?.[1];
}

function isLaunch(pairs: Findings['pairs']): boolean {
  return pairs !== undefined && !(readFields(pairs, true) instanceof Fault);
}

function fieldFault({ pairs, signatureMatches }: Findings): string | undefined {
  const fault = pairs && readFields(pairs, false);
  if (!(fault instanceof Fault)) return undefined;
  if (signatureMatches) {
    return `The signature matches, but this version cannot accept its ${fault.field}. ${fault.remedy}`;
  }
  if (!isLaunch(pairs)) return undefined;
  const problem = `This version does not list that value of ${fault.field}.`;
  return signatureMatches === false
    ? `${problem} The signature does not match either, so VK may not have sent it.`
    : `${problem} ${fault.remedy}`;
}

function notALaunch({ credential, pairs }: Findings): string | undefined {
  if (/^(?:\w+\s+)?(?:undefined|null|\[object \w+\])$/.test(credential)) {
    return 'The front end sent a JavaScript value in place of the launch. Send location.search.';
  }
  if (/^(?:\w+\s+)?(?:eyJ[\w-]+\.[\w-]+\.|vk\d\.a\.)/.test(credential)) {
    return 'This is a JWT or an access token, not launch parameters. Send location.search.';
  }
  if (pairs?.ignored.includes('sign_keys')) {
    return "This is an old game's launch, signed by sign_keys, which is not supported. Only vk_* launches are.";
  }
  if (pairs && !pairs.sign && pairs.signedText) {
    return 'The launch is cut short. In a shell, put it in quotes, or it ends at the first &.';
  }
  return undefined;
}

function wrongKey({ environment }: Findings): string | undefined {
  const doubt = doubtAboutKey(environment.appSecret);
  return doubt && `VK_APP_SECRET ${doubt}`;
}

function wrongSign({ pairs }: Findings): string | undefined {
  const length = pairs?.sign?.length ?? 0;
  if (length === SIGN_LENGTH) return undefined;
  return `sign has ${length} characters in place of ${SIGN_LENGTH}: it was cut short, or text was added to it.`;
}

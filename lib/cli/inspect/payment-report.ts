import { createSecretKey } from 'node:crypto';
import { doubtAboutKey } from '../../core/authenticator.options.js';
import { type PostedForm, readForm } from '../../core/notification/form.js';
import { paymentSignature, paymentText } from '../../core/notification/signature.js';
import { judgeNotification, type NotificationRefusal } from '../../core/notification/verdict.js';
import { isSame } from '../../core/signing/signature.js';
import type { Environment } from '../terminal/environment.js';
import { hidePaymentSecrets } from '../terminal/hide.js';
import type { Report } from './report.js';

const SIG_LENGTH = 32;

/** A launch from Odnoklassniki has a `sig` too, beside its `vk_*` pairs. */
export const isPaymentForm = (text: string): boolean =>
  /(?:^|&)(?:notification_type|sig)=/.test(text) && !/(?:^|[?&\s])vk_\w+=/.test(text);

/** The webhook's own check, as far as the environment allows. */
export function paymentReport(text: string, environment: Environment): Report {
  const { appId, appSecret } = environment;
  const hide = (part: string): string => hidePaymentSecrets(part, appSecret);
  const read = readForm(text);
  const posted = typeof read === 'string' ? undefined : read;
  const signedText = posted && paymentText(posted.form);
  const key = appSecret ? createSecretKey(appSecret, 'utf8') : undefined;
  const signatureMatches =
    posted && key ? isSame(posted.sig, paymentSignature(signedText ?? '', key)) : null;

  const verdict = judgeNotification(text, (id) => (key && id === appId ? [key] : []));
  const isUnchecked = !(key && appId) && !verdict.ok && verdict.reason !== 'malformed';
  const refusal = verdict.ok || isUnchecked ? undefined : verdict;
  const cause = isUnchecked
    ? `Cannot tell without ${key ? 'VK_APP_ID' : 'VK_APP_SECRET'}. Set it and try again.`
    : refusal && causeOf(refusal, posted, signatureMatches, environment);
  return {
    kind: 'payment',
    ok: verdict.ok,
    reason: refusal?.reason ?? null,
    signatureMatches,
    message: refusal ? hide(refusal.message) : null,
    cause: cause ?? null,
    ageSeconds: null,
    fields: Object.fromEntries(
      [...(posted?.form ?? [])].map(([name, value]) => [hide(name), hide(value)]),
    ),
    ignoredKeys: [],
    signedText: signedText ? hide(signedText) : null,
  };
}

function causeOf(
  { reason }: NotificationRefusal,
  posted: PostedForm | undefined,
  signatureMatches: boolean | null,
  { appId = 0, appSecret }: Environment,
): string {
  if (!posted) return 'The form is cut short or changed. Give the whole body, in quotes.';
  if (reason === 'malformed') return 'Cannot tell more than the verdict does.';
  if (reason === 'unknown_app') {
    const hint = signatureMatches ? " The key is that app's, so VK_APP_ID is probably wrong." : '';
    return `The form is for another app, and VK_APP_ID is ${appId}.${hint}`;
  }
  const doubt = doubtAboutKey(appSecret);
  if (doubt) return `VK_APP_SECRET ${doubt}`;
  return posted.sig.length === SIG_LENGTH
    ? "Cannot tell: either the form was edited, or VK_APP_SECRET is not this app's current secure key."
    : `sig has ${posted.sig.length} characters in place of ${SIG_LENGTH}: it was cut short, or text was added to it.`;
}

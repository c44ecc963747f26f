import { FIELD_NAMES } from '../../core/launch/fields.js';
import { readNotification } from '../../core/notification/fields.js';
import { quote } from '../../core/text/quote.js';
import { signLaunch } from '../../testing/sign-launch.js';
import { signPayment } from '../../testing/sign-payment.js';
import { signEmail, signHash, signPhoneNumber } from '../../testing/sign-reply.js';
import { withLaunch } from '../terminal/address.js';
import { type App, requireApp } from '../terminal/environment.js';
import { idIn, readFieldArguments } from '../terminal/fields.js';
import { toJson } from '../terminal/json.js';
import { readArguments, UsageError } from '../terminal/usage.js';

/** Reads its arguments first, so that wrong usage is named before a missing key. */
type Signer = (args: string[]) => (app: App) => string;

const SIGNERS = new Map<string | undefined, Signer>([
  ['payment', payment],
  ['phone', reply(['phone_number'], signPhoneNumber)],
  ['email', reply(['email'], signEmail)],
  ['hash', reply(['payload', 'ts'], signHash)],
]);

export function signCommand(args: string[]): number {
  const { values, positionals } = readArguments(
    args,
    { env: { type: 'string' }, url: { type: 'string' } },
    'sign [--env FILE] [--url URL] [vk_key=value ...], or sign payment|phone|email|hash [field=value ...]',
  );
  const signer = SIGNERS.get(positionals[0]);
  if (signer && values.url !== undefined) throw new UsageError('Give --url only for a launch.');
  const sign = signer ? signer(positionals.slice(1)) : launch(positionals, values.url);
  console.log(sign(requireApp(values.env)));
  return 0;
}

// What gets a warning is signed all the same: VK does send fields that nobody has documented, and
// a test may want an invalid form.
function warn(text: string): void {
  console.error(`nestjs-vk-auth: warning: ${text}`);
}

function warnOfUnknown(names: string[]): void {
  for (const name of names) warn(`${quote(name)} is not a known field. Is it a typo?`);
}

function launch(args: string[], address: string | undefined): (app: App) => string {
  const fields = readFieldArguments(
    args,
    (name) => name.startsWith('vk_'),
    'Give each field as vk_key=value, such as vk_user_id=42, or start with payment, phone, email or hash.',
  );
  const url = address === undefined ? undefined : readUrl(address);
  return (app) => {
    warnOfUnknown(Object.keys(fields).filter((name) => !FIELD_NAMES.includes(name)));
    const { query, authorization } = signLaunch(app, fields);
    return url ? withLaunch(url, query) : authorization;
  };
}

function payment(args: string[]): (app: App) => string {
  const advice = 'Give each field as name=value, such as item=coins_100.';
  const fields = readFieldArguments(args, () => true, advice);
  return (app) => {
    const { body } = signPayment(app, fields);
    const read = readNotification(new Map(new URLSearchParams(body)));
    if (typeof read === 'string') warn(`${read} is missing or invalid.`);
    else {
      const isKnown = (name: string): boolean => name === 'sig' || Object.hasOwn(read, name);
      warnOfUnknown(Object.keys(fields).filter((name) => fields[name] && !isKnown(name)));
    }
    return body;
  };
}

function reply(own: string[], sign: (app: App, overrides: object) => object): Signer {
  const names = ['vk_user_id', ...own];
  return (args) => {
    const advice = `Give each field as name=value, out of: ${names.join(', ')}.`;
    const fields = readFieldArguments(args, (name) => names.includes(name), advice);
    const numbers = ['vk_user_id', 'ts'].filter((name) => name in fields);
    const typed = Object.fromEntries(numbers.map((name) => [name, idIn(fields, name)]));
    return (app) => toJson(sign(app, { ...fields, ...typed }));
  };
}

function readUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host) return url;
  throw new UsageError('Give --url a whole address, such as http://localhost:5173/.');
}

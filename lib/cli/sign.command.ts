import { FIELD_NAMES } from '../core/launch/fields.js';
import { isKept } from '../core/launch/pairs.js';
import { quote } from '../core/text/quote.js';
import { signLaunch } from '../testing/sign-launch.js';
import { readEnvironment } from './environment.js';
import { readArguments, UsageError } from './usage.js';

export function signCommand(args: string[]): number {
  const { values, positionals } = readArguments(
    args,
    { env: { type: 'string' }, url: { type: 'string' } },
    'sign [--env FILE] [--url URL] [vk_key=value ...]',
  );
  const fields = readFieldArguments(positionals);
  const url = values.url === undefined ? undefined : readUrl(values.url);
  const app = readEnvironment(values.env);
  if (!app.appId)
    throw new UsageError("Set VK_APP_ID to the app's id, in the environment or .env.");
  if (!app.appSecret)
    throw new UsageError("Set VK_APP_SECRET to the app's secure key, in the environment or .env.");

  // Signed all the same: VK does send fields that nobody has documented.
  for (const key of Object.keys(fields).filter((name) => !FIELD_NAMES.includes(name))) {
    console.error(`nestjs-vk-auth: warning: ${quote(key)} is not a known field. Is it a typo?`);
  }
  const launch = signLaunch(app, fields);
  console.log(url ? withLaunch(url, launch.query) : launch.authorization);
  return 0;
}

function readFieldArguments(args: string[]): Record<string, string> {
  const fields: Record<string, string> = {};
  for (const arg of args) {
    const [, key, value = ''] = /^(vk_[^=]*)=(.*)$/s.exec(arg) ?? [];
    if (!key) throw new UsageError('Give each field as vk_key=value, such as vk_user_id=42.');
    if (key in fields) throw new UsageError('Give each field once.');
    fields[key] = value;
  }
  return fields;
}

function readUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host) return url;
  throw new UsageError('Give --url a whole address, such as http://localhost:5173/.');
}

// A launch that the URL already holds is replaced: a repeated key would be refused.
function withLaunch(url: URL, query: string): string {
  const own = url.search
    .slice(1)
    .split('&')
    .filter((pair) => [...new URLSearchParams(pair).keys()].some((key) => !isKept(key)));
  url.search = [...own, query].join('&');
  return url.href;
}

import { createSecretKey, type KeyObject } from 'node:crypto';
import { readId } from './text/values.js';
import type { Settings } from './launch/verdict.js';
import { optionError, readKnown, trimmed } from './option-checks.js';

/** One VK app. `undefined` compiles, so that `process.env` needs no `!`, and stops the boot. */
export interface VkAppOptions {
  /** The app's id: a number, or its digits as a string. */
  appId: number | string | undefined;
  /** The app's secure key ("Защищённый ключ"), not the service token. */
  appSecret: string | undefined;
}

/** Give `appId` and `appSecret`, or `apps`. A value can be text, as `process.env` gives it. */
export interface VkAuthenticatorOptions extends Partial<VkAppOptions> {
  /** Several apps on one back end. The same id twice accepts both keys, for rotation. */
  apps?: readonly VkAppOptions[] | undefined;
  /** How long a launch lives: 0 or more, or `Infinity`. Default: 3600. */
  ttlSeconds?: number | string | undefined;
  /** Accept languages, platforms and roles that this version does not list. Default: false. */
  allowUnknownValues?: boolean | string | undefined;
}

export const DEFAULT_TTL_SECONDS = 3600;

const APP_OPTIONS = ['appId', 'appSecret'];
// The last three are the module's, so that one options object serves both.
const OPTIONS = [
  ...APP_OPTIONS,
  'apps',
  'ttlSeconds',
  'allowUnknownValues',
  'header',
  'getCredential',
  'loadUser',
];

const SWITCH = new Map<unknown, boolean>([
  [true, true],
  ['true', true],
  [false, false],
  ['false', false],
  [undefined, false],
]);

export function readOptions(input: unknown): Settings {
  const options = readKnown(input, OPTIONS, 'the options object');
  const allowUnknownValues = SWITCH.get(trimmed(options.allowUnknownValues));
  if (allowUnknownValues === undefined) {
    throw optionError('allowUnknownValues must be true or false.');
  }
  const keys = new Map<number, KeyObject[]>();
  for (const { id, key } of readApps(options)) keys.set(id, [...(keys.get(id) ?? []), key]);
  return { keys, ttlMs: readTtl(options.ttlSeconds) * 1000, allowUnknownValues };
}

interface App {
  id: number;
  key: KeyObject;
}

export function readApp(
  { appId, appSecret }: { appId?: unknown; appSecret?: unknown },
  prefix = '',
): App {
  const given = trimmed(appId);
  if (given === undefined) {
    throw optionError(
      `${prefix}appId is missing. Use the id from the app's settings in VK. If it is in .env, ` +
        'load that file first: put ConfigModule.forRoot() before VkAuthModule in imports.',
    );
  }
  const id =
    typeof given === 'number' || typeof given === 'string' ? readId(String(given)) : undefined;
  if (id === undefined) {
    throw optionError(
      `${prefix}appId must be a positive integer or its digits. Use the id from the app's settings in VK.`,
    );
  }
  if (typeof appSecret !== 'string' || appSecret.trim() === '') {
    const problem =
      typeof (appSecret ?? '') === 'string' ? 'is missing or empty' : 'must be a string';
    throw optionError(
      `${prefix}appSecret ${problem}. Use the secure key from the app's settings in VK.`,
    );
  }
  return { id, key: createSecretKey(appSecret.trim(), 'utf8') };
}

function readApps(options: Record<string, unknown>): App[] {
  const { apps, appId, appSecret } = options;
  if (apps === undefined) return [readApp(options)];
  if (trimmed(appId) !== undefined || trimmed(appSecret) !== undefined) {
    throw optionError('give either apps, or appId and appSecret, not both.');
  }
  if (!Array.isArray(apps) || apps.length === 0) {
    throw optionError('apps must be an array of at least one { appId, appSecret }.');
  }
  return Array.from(apps, (app, i) =>
    readApp(readKnown(app, APP_OPTIONS, `apps[${i}]`), `apps[${i}].`),
  );
}

function readTtl(given: unknown): number {
  const value = trimmed(given);
  if (value === undefined) return DEFAULT_TTL_SECONDS;
  const seconds =
    typeof value === 'string' && /^(?:\d+|Infinity)$/.test(value) ? Number(value) : value;
  if (typeof seconds === 'number' && seconds >= 0) return seconds;
  throw optionError('ttlSeconds must be 0 or more (a number or its digits), or Infinity.');
}

const USUAL_KEY_LENGTH = 20;

/** Why this is probably not the app's secure key, to follow the setting's name. */
export function doubtAboutKey(appSecret = ''): string | undefined {
  const key = appSecret.trim();
  if (/^["'`“‘«].*["'`”’»]$/.test(key)) return 'has quotes around it. Remove them.';
  if (key.length < 2 * USUAL_KEY_LENGTH) return undefined;
  return (
    `has ${key.length} characters, and a secure key usually has ${USUAL_KEY_LENGTH}. ` +
    'It is probably the service token. Use the secure key ("Защищённый ключ").'
  );
}

/** What is valid in these options, but will refuse every real launch. */
export function doubtsAbout(options: VkAuthenticatorOptions): string[] {
  const doubts = (options.apps ?? [options]).flatMap(({ appSecret }, i) => {
    const doubt = doubtAboutKey(appSecret);
    return doubt ? [`${options.apps ? `apps[${i}].` : ''}appSecret ${doubt}`] : [];
  });
  if (readTtl(options.ttlSeconds) === 0)
    doubts.push('ttlSeconds is 0. For no limit, use Infinity.');
  return doubts;
}

import { statSync } from 'node:fs';
import { readId } from '../../core/text/values.js';
import { readText } from './file.js';
import { UsageError } from './usage.js';

export interface Environment {
  readonly appId: number | undefined;
  readonly appSecret: string | undefined;
}

export interface App {
  readonly appId: number;
  readonly appSecret: string;
}

// As dotenv reads a file, since that is what the app's ConfigModule does with it.
const ENTRY =
  /^[^\S\n]*(?:export\s+)?([\w.-]+)(?:[^\S\n]*=|:[^\S\n])[^\S\n]*(?:(["'`])((?:(?!\2)[^])*)\2|([^#\n]*))[^\S\n]*(?:#.*)?$/gm;

/** The real environment wins over the file. */
export function readEnvironment(file: string | undefined): Environment {
  let text = file === undefined ? undefined : readText(file, 'The file that --env names');
  function setting(name: string): string | undefined {
    const real = process.env[name]?.trim();
    if (real) return real;
    text ??= readDefault();
    return valueIn(text, name);
  }
  const id = setting('VK_APP_ID');
  const appId = id ? readId(id) : undefined;
  if (id && !appId) throw new UsageError("Set VK_APP_ID to the app's id, in digits alone.");
  return { appId, appSecret: setting('VK_APP_SECRET') };
}

/** For a command that signs, and so needs both settings. */
export function requireApp(file: string | undefined): App {
  const { appId, appSecret } = readEnvironment(file);
  const where = 'in the environment, in .env or in the file that --env names.';
  if (!appId) throw new UsageError(`Set VK_APP_ID to the app's id, ${where}`);
  if (!appSecret) throw new UsageError(`Set VK_APP_SECRET to the app's secure key, ${where}`);
  return { appId, appSecret };
}

// It can be a folder: Python's virtual environments go by that name too.
function readDefault(): string {
  const stats = statSync('.env', { throwIfNoEntry: false });
  return stats && !stats.isDirectory() ? readText('.env', '.env') : '';
}

function valueIn(text: string, name: string): string | undefined {
  const entry = [...text.matchAll(ENTRY)].findLast(([, key]) => key === name);
  const value = (entry?.[3] ?? entry?.[4])?.trim();
  if (value?.includes('\ufffd'))
    throw new UsageError(`${name} is not UTF-8. Save the file as UTF-8.`);
  if (!entry && new RegExp(`^[^#\\n]*\\b${name}\\b`, 'im').test(text)) {
    throw new UsageError(`In the settings file, write ${name}=value on a line of its own.`);
  }
  return value || undefined;
}

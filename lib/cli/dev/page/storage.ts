// VK's storage, kept in the browser for each app and user.
import { BridgeFailure } from './failure.js';
import type { Data } from './protocol.js';
import { DONE, type Note } from './row.js';
import type { Session } from './session.js';

// These limits hold only for writing, since earlier releases stored anything.
const KEY = /^[\w-]{1,100}$/;
const MAX_KEYS = 1000;
const MAX_BYTES = 4096;
const RISKY_JSON = 2236;

// Format 1: an entry of localStorage is named by this prefix and the key, and holds the value.
const prefixOf = ({ launch: { fields } }: Session): string =>
  JSON.stringify([fields.vk_app_id, fields.vk_user_id]);

function keysOf(session: Session): string[] {
  const prefix = prefixOf(session);
  return Object.keys(localStorage)
    .filter((key) => key.startsWith(prefix))
    .map((key) => key.slice(prefix.length));
}

// VK's page names no code for a refused key. 5 is our choice.
export function storageSet({ key, value = '' }: Data, session: Session, note: Note): Data {
  if (typeof key !== 'string' || typeof value !== 'string') {
    throw new Error('Give key and value as text.');
  }
  if (!KEY.test(key)) {
    throw new BridgeFailure(5, 'VK takes only a key of 1 to 100 Latin letters, digits, _ and -.');
  }
  const name = prefixOf(session) + key;
  // As in VK, an empty value removes the key.
  if (!value) localStorage.removeItem(name);
  else if (localStorage.getItem(name) === null && keysOf(session).length >= MAX_KEYS) {
    throw new BridgeFailure(5, 'VK keeps only 1,000 keys for a user. An empty value removes one.');
  } else localStorage.setItem(name, keptOf(value, note));
  return DONE;
}

function keptOf(value: string, note: Note): string {
  const { read } = new TextEncoder().encodeInto(value, new Uint8Array(MAX_BYTES));
  if (read < value.length) {
    note(
      'The value was cut. VK keeps its first 4,096 bytes, and still reports success. Split it over several keys.',
    );
  } else if (value.length >= RISKY_JSON && /^\s*[[{"]/.test(value)) {
    note('VK may cut JSON of 2,236 characters or more. Split it over several keys.');
  }
  return value.slice(0, read);
}

export function storageGet({ keys }: Data, session: Session): Data {
  if (!Array.isArray(keys) || !keys.every((key) => typeof key === 'string')) {
    throw new Error('Give keys as an array of text.');
  }
  const valueOf = (key: string): string => localStorage.getItem(prefixOf(session) + key) ?? '';
  return { keys: keys.map((key) => ({ key, value: valueOf(key) })) };
}

export function storageGetKeys({ offset, count }: Data, session: Session): Data {
  const keys = keysOf(session).sort();
  return { keys: keys.slice(Number(offset) || 0).slice(0, Number(count) || undefined) };
}

// VK's storage, kept in the browser for each app and user.
import type { Data } from './protocol.js';
import type { Session } from './session.js';

const prefixOf = ({ launch: { fields } }: Session): string =>
  JSON.stringify([fields.vk_app_id, fields.vk_user_id]);

export function storageSet({ key, value = '' }: Data, session: Session): Data {
  if (typeof key !== 'string' || !key || typeof value !== 'string') {
    throw new Error('Give key and value as text.');
  }
  // As in VK, an empty value removes the key.
  if (value) localStorage.setItem(prefixOf(session) + key, value);
  else localStorage.removeItem(prefixOf(session) + key);
  return { result: true };
}

export function storageGet({ keys }: Data, session: Session): Data {
  if (!Array.isArray(keys) || !keys.every((key) => typeof key === 'string')) {
    throw new Error('Give keys as an array of text.');
  }
  const valueOf = (key: string): string => localStorage.getItem(prefixOf(session) + key) ?? '';
  return { keys: keys.map((key) => ({ key, value: valueOf(key) })) };
}

export function storageGetKeys({ offset, count }: Data, session: Session): Data {
  const prefix = prefixOf(session);
  const keys = Object.keys(localStorage)
    .filter((key) => key.startsWith(prefix))
    .map((key) => key.slice(prefix.length))
    .sort();
  return { keys: keys.slice(Number(offset) || 0).slice(0, Number(count) || undefined) };
}

import { unescape } from 'node:querystring';
import { FIELD_NAMES } from '../../lib/core/launch/fields.js';

// Written byte by byte, so that they share nothing with the library's encoder.
export const encoder = (raw, space) => (text) =>
  [...Buffer.from(text)]
    .map((byte) => {
      const char = String.fromCharCode(byte);
      if (char === ' ') return space;
      return raw.test(char) ? char : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
    })
    .join('');

const php = encoder(/[\w.-]/, '+');
const decode = (text) => decodeURIComponent(text.replaceAll('+', ' '));

/** VK's rules for a query, step by step and with no thought of speed. */
export function readSimply(query) {
  const kept = new Map();
  const ignored = [];
  for (const pair of query.split('&')) {
    const [key, ...rest] = pair.split('=');
    if (!/^(?:vk_|sign$)/.test(unescape(key))) {
      if (key) ignored.push(key);
      continue;
    }
    try {
      if (!pair.isWellFormed() || kept.has(decode(key))) return 'malformed';
      kept.set(decode(key), decode(rest.join('=')));
    } catch {
      return 'malformed';
    }
  }
  const signedText = [...kept.keys()]
    .filter((key) => key !== 'sign')
    .sort()
    .map((key) => `${php(key)}=${php(kept.get(key))}`)
    .join('&');
  const values = FIELD_NAMES.map((name) => kept.get(name));
  return { signedText, values, sign: kept.get('sign'), ignored };
}

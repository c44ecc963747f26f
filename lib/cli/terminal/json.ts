import { printable, UNPRINTABLE } from '../../core/text/quote.js';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function toJson(value: object): string {
  // JSON.stringify leaves C1 controls and direction marks as they are, and terminals obey those.
  return JSON.stringify(value).replace(UNPRINTABLE, (char) =>
    char.split('').map(printable).join(''),
  );
}

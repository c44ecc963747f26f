import { readId } from '../../core/text/values.js';
import { UsageError } from './usage.js';

/** Reads `name=value` arguments. `advice` is for one that is none, or whose name `isKnown` refuses. */
export function readFieldArguments(
  args: string[],
  isKnown: (name: string) => boolean,
  advice: string,
): Record<string, string> {
  const fields = new Map<string, string>();
  for (const arg of args) {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(arg) ?? [];
    if (!name || !isKnown(name)) throw new UsageError(advice);
    if (fields.has(name)) throw new UsageError('Give each field once.');
    fields.set(name, value);
  }
  return Object.fromEntries(fields);
}

export function idIn(fields: Record<string, string>, name: string): number | undefined {
  const text = fields[name];
  const id = readId(text ?? '');
  if (text === undefined || id !== undefined) return id;
  throw new UsageError(`Give ${name} as a positive whole number, in digits alone.`);
}

// No message shows a value: the key may have been put in the wrong option.
export function optionError(message: string): TypeError {
  return new TypeError(`nestjs-vk-auth: ${message}`);
}

/** Checks that `value` is an object that holds only known names. */
export function readKnown(
  value: unknown,
  known: readonly string[],
  what: string,
): Record<string, unknown> {
  const choices = known.join(', ');
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw optionError(`${what} must be an object. It can hold: ${choices}.`);
  }
  const unknown = Object.keys(value).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw optionError(`${what} cannot hold ${JSON.stringify(unknown)}. It can hold: ${choices}.`);
  }
  return value as Record<string, unknown>;
}

/** A setting as `process.env` gives it: text is trimmed, and empty text is no setting. */
export function trimmed<Value>(value: Value): Value | undefined {
  return typeof value === 'string' ? ((value.trim() || undefined) as Value | undefined) : value;
}

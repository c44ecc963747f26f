/** Runs a decoder, and gives `undefined` where it throws. */
export function attempt<Value>(decode: (text: string) => Value, text: string): Value | undefined {
  // Nobody reads this error, and its stack trace would cost as much as verifying a launch.
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return decode(text);
  } catch {
    return undefined;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

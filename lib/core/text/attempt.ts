/** Runs a decoder, and gives `undefined` where it throws. */
export function attempt<Value>(decode: (text: string) => Value, text: string): Value | undefined {
  try {
    return decode(text);
  } catch {
    return undefined;
  }
}

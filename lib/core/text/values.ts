// Each reader gives `undefined` for text outside its type.

export function readId(text: string): number | undefined {
  const value = text.startsWith('0') ? NaN : readDigits(text);
  return Number.isSafeInteger(value) ? value : undefined;
}

export function readTime(text: string): Date | undefined {
  const value = readDigits(text);
  // Odnoklassniki sends milliseconds. As seconds, 10^11 is past the year 5000.
  const date = new Date(value < 1e11 ? value * 1000 : value);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

// NaN unless all are ASCII digits. Exact for safe integers, and the callers refuse larger ones.
export function readDigits(text: string): number {
  let value = text ? 0 : NaN;
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    value = digit >= 0 && digit <= 9 ? value * 10 + digit : NaN;
  }
  return value;
}

export function readFlag(text: string): boolean | undefined {
  if (text === '1' || text === 'true') return true;
  return text === '0' || text === 'false' ? false : undefined;
}

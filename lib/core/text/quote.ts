const MAX_QUOTED = 40;

/** Whatever could break a log line, drive a terminal or hide from the eye. */
export const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (char) => `\\u${(char.codePointAt(0) ?? 0).toString(16).padStart(4, '0')}`,
  );
}

/** A caller's text, made fit for a message: short, on one line and without secrets. */
export function quote(text: string): string {
  // A mangled query can carry its signature inside another value. Masking goes by shape, because
  // searching a caller's text for the key itself would take a time that depends on the key.
  const masked = text
    .slice(0, 2 * MAX_QUOTED)
    .replace(/[\w-]{16,}/g, (word) => (/[A-Z-]/.test(word) ? '***' : word));
  const cut = text.length > MAX_QUOTED ? '…' : '';
  return printable(JSON.stringify(masked.slice(0, MAX_QUOTED) + cut));
}

/**
 * Whether something that was signed `ageMs` ago is still good. The future side tolerates a slow
 * server clock without letting a signature live for ever. The age of an invalid date fails.
 */
export function isFresh(ageMs: number, limitMs: number): boolean {
  return Math.abs(ageMs) <= limitMs;
}

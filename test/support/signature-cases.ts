import { readFileSync } from 'node:fs';

export const CASES = JSON.parse(readFileSync('test/signature-cases.json', 'utf8'));

/** A value as the case file writes it: dates in ms, and null for what is absent. */
export const asInCases = (value) => (value instanceof Date ? value.getTime() : (value ?? null));

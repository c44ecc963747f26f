import { readFileSync } from 'node:fs';
import { UsageError } from './usage.js';

// Windows PowerShell writes UTF-16. The text starts with ASCII, so that shows with no BOM too.
export function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || second === 0;
  const isBig = (first === 0xfe && second === 0xff) || first === 0;
  return isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8';
}

export function readText(file: string, name: string): string {
  try {
    const bytes = readFileSync(file);
    // Not fatal: a comment in a legacy code page does no harm.
    return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new UsageError(`${name} cannot be read. Check its path and its permissions.`);
  }
}

import { Buffer } from 'node:buffer';
import { credentialIn, CURL, wordsOf } from './curl.js';
import { encodingOf } from '../terminal/file.js';
import { UsageError } from '../terminal/usage.js';

const MAX_BYTES = 1 << 20;
const QUOTED = /^(?:"(.*)"|'(.*)'|`(.*)`|[“‘«](.*)[”’»])[,;]?$/s;
const HEADER_NAME = /^(?:-H\s+|--header\s+|(["']?)(?:authorization|x-[\w-]+)\1\s*:)/i;

export async function readStandardInput(): Promise<string> {
  if (process.stdin.isTTY)
    console.error('Paste the launch, then press Enter and Ctrl+D (Ctrl+Z on Windows).');
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > MAX_BYTES) break; // Far too long already, and the input may never end.
    }
  } catch {
    throw new UsageError('Standard input cannot be read. Give the launch as an argument.');
  }
  return decode(Buffer.concat(chunks).subarray(0, MAX_BYTES));
}

function decode(bytes: Buffer): string {
  try {
    // A cut through the last character of over-long input is no fault of its encoding.
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes, {
      stream: bytes.length === MAX_BYTES,
    });
  } catch {
    throw new UsageError('The input is not UTF-8 or UTF-16 text. Save it as UTF-8.');
  }
}

/** Drops what people copy along with a credential: quotes, the header's name or a curl command. */
export function cleanPasted(pasted: string): string {
  let text = pasted.trim();
  if (CURL.test(text)) return credentialIn(wordsOf(text));
  // As deep as: -H "Authorization: 'Bearer …'"
  for (let layer = 0; layer < 3; layer++) {
    text = text.replace(HEADER_NAME, '').trim();
    text = (QUOTED.exec(text)?.slice(1).join('') ?? text).trim();
  }
  return text;
}

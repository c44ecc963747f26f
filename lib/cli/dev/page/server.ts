import { lifeline } from './lifeline.js';
import type { Api, Fields } from './protocol.js';

/** Calls the process that has the key. A refusal is thrown, with its words. */
export async function ask<Name extends keyof Api>(
  name: Name,
  fields: Fields,
  body?: Api[Name][0],
  onDraft?: (draft: Api[Name][1]) => void,
): Promise<Api[Name][1]> {
  if (lifeline.readyState !== WebSocket.OPEN) failAsDown();
  const response = await fetch(`/api/${name}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Accept: 'application/x-ndjson' },
    body: JSON.stringify({ ...body, fields }),
  }).catch(failAsDown);
  if (!response.ok || !response.body) throw new Error(await response.text());

  // Each whole line is a draft. What follows the last of them is the reply.
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (;;) {
    const { done, value } = await reader.read().catch(failAsDown);
    if (done) return JSON.parse(rest) as Api[Name][1];
    const lines = (rest + value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) onDraft?.(JSON.parse(line) as Api[Name][1]);
  }
}

function failAsDown(): never {
  throw new Error('dev does not answer. Start it again.');
}

import type { Api, Fields } from './protocol.js';

/** Calls the process that has the key. A refusal is thrown, with its words. */
export async function ask<Name extends keyof Api>(
  name: Name,
  fields: Fields,
  body?: Api[Name][0],
): Promise<Api[Name][1]> {
  const response = await fetch(`/api/${name}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ ...body, fields }),
  }).catch(() => {
    throw new Error('dev does not answer. Start it again.');
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Api[Name][1];
}

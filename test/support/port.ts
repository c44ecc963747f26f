import { serve } from './dev.js';

/** A port of 127.0.0.1 on which nothing listens, for a server that cannot take port 0. */
export async function freePort() {
  const { url, stop } = await serve(() => undefined);
  await stop();
  return Number(new URL(url).port);
}

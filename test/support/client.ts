import { setTimeout as sleep } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { createVkClient } from 'nestjs-vk-auth/client';
import { expired, forged, launch, pairsOf } from './launches.js';

// How a bridge may answer.
export const fresh = async (overrides = {}) => pairsOf(launch(overrides).query);
export const failing = () => Promise.reject({ error_type: 'client_error' });
/** A reply that does not match its own `sign`. */
export const spoilt = async (overrides = {}) => ({ ...(await fresh(overrides)), vk_unsigned: 1 });
/** A good reply, as a server with the wrong key sees it. */
export const ofAnotherKey = async () => pairsOf(forged({ vk_ts: new Date(Date.now()) }).query);
export const silent = () => new Promise(() => {});

export async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries > 2500) throw new Error(`Waited in vain for ${condition}`);
    await sleep(10);
  }
}

export const ago = (ms) => launch({ vk_ts: new Date(Date.now() - ms) });

/** Makes clients of a server, with their bridge's `send` and their `onExpired` as mocks. */
export function clientsOf(urlOf) {
  function client(options = {}, answer = fresh) {
    const [send, onExpired] = [jest.fn(() => answer()), jest.fn()];
    const defaults = { bridge: { send }, baseUrl: urlOf(), launch: launch().query, onExpired };
    return { ...createVkClient({ ...defaults, ...options }), send, onExpired };
  }
  /** Its launch is expired, and only the server knows. */
  const unaware = (answer = fresh) =>
    client({ launch: expired().query, ttlSeconds: Infinity }, answer);
  return { client, unaware };
}

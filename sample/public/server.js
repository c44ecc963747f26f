// With a bundler: import bridge from '@vkontakte/vk-bridge';
import { createVkClient } from 'nestjs-vk-auth/client';

export const bridge = window.vkBridge;

// Outside VK nobody would answer the bridge.
export const vk = createVkClient({ bridge: bridge.isEmbedded() ? bridge : undefined });

/** Gets JSON from the back end, or posts `body`. A refusal throws, with the server's `errorCode`. */
export async function call(path, body) {
  const headers = { 'Content-Type': 'application/json' };
  const post = body && { method: 'POST', headers, body: JSON.stringify(body) };
  const response = await vk.fetch(path, { ...post, signal: AbortSignal.timeout(15_000) });
  const reply = await response.json().catch(() => ({}));
  if (response.ok) return reply;
  throw Object.assign(new Error(`HTTP ${response.status}`), { errorCode: reply.errorCode });
}

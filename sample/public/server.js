// With a bundler: import bridge from '@vkontakte/vk-bridge';
import { createVkClient } from 'nestjs-vk-auth/client';

export const bridge = window.vkBridge;

// Outside VK nobody would answer the bridge.
export const vk = createVkClient({ bridge: bridge.isEmbedded() ? bridge : undefined });

/** Gets JSON from the back end, or posts `body`. A refusal throws, with its `status` and `errorCode`. */
export async function call(path, body) {
  const headers = { 'Content-Type': 'application/json' };
  const post = body && { method: 'POST', headers, body: JSON.stringify(body) };
  const response = await vk.fetch(path, { ...post, signal: AbortSignal.timeout(15_000) });
  if (response.ok) return response.json();
  const { status } = response;
  const { errorCode } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(`HTTP ${status}`), { status, errorCode });
}

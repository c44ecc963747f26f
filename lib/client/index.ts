export { createVkClient } from './client.js';
export type { VkClient, VkClientOptions } from './types.js';

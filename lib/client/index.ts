export { createVkClient } from './client.js';
export { connectVkSocket } from './socket/connect.js';
export type { VkClient, VkClientOptions } from './types.js';

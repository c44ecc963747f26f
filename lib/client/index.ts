export { createVkClient } from './client.js';
export { connectVkSocket } from './socket.js';
export type { VkClient, VkClientOptions } from './types.js';

/**
 * The start of the names of these tables, and of their constraints and indexes. If your app has its
 * own `users`, `orders`, `wallets` or `subscriptions`, set it to `'vk_'` before the first migration.
 */
export const TABLE_PREFIX = '';

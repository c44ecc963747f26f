import { Shop1700000000002 } from '../shop/migrations/1700000000002-shop.js';
import { Users1700000000001 } from '../users/migrations/1700000000001-users.js';

/** Add your own here. An app that sells nothing can leave out the shop's. */
export const migrations = [Users1700000000001, Shop1700000000002];

/** Not TypeORM's usual `migrations`, which another tool or role may own. */
export const migrationsTableName = 'vk_migrations';

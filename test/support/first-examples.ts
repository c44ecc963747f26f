import { boot } from './apps.js';
import { addShop } from './examples.js';
import { APP_ENV } from './launches.js';
import { examplesOf } from './recipes.js';

/**
 * Boots the manual's user and bridge replies, which it writes to build/recipes/`name`. With the
 * address of a `database`, it boots the shop too.
 */
export async function bootFirstExamples(name, { database = undefined, ...options } = {}) {
  const folder = `build/recipes/${name}`;
  const [api, bridge, payments] = ['api', 'bridge', 'payments'].map((page) =>
    examplesOf(`docs/${page}.md`, folder),
  );
  addShop(folder);
  const { UsersModule, vkAuth } = await api('users');
  const { RepliesController } = await bridge('replies.controller');
  const shop = database ? [(await payments('shop.module')).ShopModule] : [];
  Object.assign(process.env, APP_ENV, database && { DATABASE_URL: database });
  return boot(
    { imports: [vkAuth, UsersModule, ...shop], controllers: [RepliesController] },
    options,
  );
}

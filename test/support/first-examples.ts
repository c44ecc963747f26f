import { boot } from './apps.js';
import { APP_ENV } from './launches.js';
import { examplesOf } from './recipes.js';

/** Boots the manual's user and bridge replies, which it writes to build/recipes/`name`. */
export async function bootFirstExamples(name, options = {}) {
  const [api, bridge] = ['api', 'bridge'].map((page) =>
    examplesOf(`docs/${page}.md`, `build/recipes/${name}`),
  );
  const { UsersModule, vkAuth } = await api('users');
  const { RepliesController } = await bridge('replies.controller');
  Object.assign(process.env, APP_ENV);
  return boot({ imports: [vkAuth, UsersModule], controllers: [RepliesController] }, options);
}

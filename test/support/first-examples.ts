import { boot } from './apps.js';
import { APP_ENV } from './launches.js';
import { examplesOf } from './recipes.js';

/** Boots the manual's user, bridge replies and webhook, which it writes to build/recipes/`name`. */
export async function bootFirstExamples(name, options = {}) {
  const example = (page) => examplesOf(`docs/${page}.md`, `build/recipes/${name}`);
  const { UsersModule, vkAuth } = await example('api')('users');
  const { RepliesController } = await example('bridge')('replies.controller');
  const { PaymentsController } = await example('payments')('payments.controller');
  Object.assign(process.env, APP_ENV);
  return boot(
    { imports: [vkAuth, UsersModule], controllers: [RepliesController, PaymentsController] },
    options,
  );
}

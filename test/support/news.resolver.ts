import { Int, Resolver, Subscription } from '@nestjs/graphql';
import { VkLaunch } from 'nestjs-vk-auth';

/** Sends one event, the user's id, and then stays idle. */
@Resolver()
export class NewsResolver {
  @Subscription(() => Int, { resolve: (id) => id })
  async *news(@VkLaunch('vk_user_id') id) {
    yield id;
    await new Promise(() => {});
  }
}

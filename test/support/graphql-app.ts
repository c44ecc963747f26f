import { UseInterceptors } from '@nestjs/common';
import {
  Args,
  Field,
  GraphQLModule,
  InputType,
  Int,
  Mutation,
  ObjectType,
  Query,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import { VkAuthModule, VkGroupRole, VkLaunch, VkOptional, VkPublic } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD, slow } from './apps.js';
import { APP } from './launches.js';
import { GROUP } from './route-table.js';

const ID = [() => Int, { nullable: true }];
const on = (name) => Subscription(() => Int, { name, nullable: true, resolve: ({ id }) => id });
async function* once(id) {
  yield { id };
}

@ObjectType()
class Post {
  @Field(() => String)
  title;
}

@InputType()
class PostInput {
  @Field(...ID)
  groupId;
}

@Resolver(() => Post)
export class AppResolver {
  @Query(...ID)
  guarded(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @Query(...ID)
  @VkOptional()
  optional(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @Query(...ID)
  @VkPublic()
  open(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @Query(...ID)
  @VkGroupRole(['admin'], { groupId: GROUP })
  admin(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @Query(...ID)
  @UseInterceptors(slow)
  slow(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @Mutation(...ID)
  @VkGroupRole(['admin'], { groupParam: 'groupId' })
  edit(@Args('groupId', { type: () => Int, nullable: true }) groupId) {
    return groupId;
  }

  @Mutation(...ID)
  @VkGroupRole(['admin'], { groupParam: 'input.groupId' })
  publish(@Args('input', { type: () => PostInput, nullable: true }) input) {
    return input.groupId;
  }

  @Query(() => Post)
  @VkPublic()
  post() {
    return { title: 'Hello' };
  }

  @ResolveField(...ID)
  viewer(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @on('guarded')
  onGuarded(@VkLaunch('vk_user_id') id) {
    return once(id);
  }

  @on('optional')
  @VkOptional()
  onOptional(@VkLaunch('vk_user_id') id) {
    return once(id);
  }

  @on('open')
  @VkPublic()
  onOpen(@VkLaunch('vk_user_id') id) {
    return once(id);
  }

  @on('admin')
  @VkGroupRole(['admin'], { groupId: GROUP })
  onAdmin(@VkLaunch('vk_user_id') id) {
    return once(id);
  }
}

export function bootGraphql(adapter, options, auth = {}, extra = {}) {
  const graphql = GraphQLModule.forRoot({
    autoSchemaFile: true,
    fieldResolverEnhancers: ['guards'],
    ...options,
  });
  const providers = [AppResolver, GLOBAL_GUARD];
  return boot(
    {
      imports: [VkAuthModule.forRoot({ ...APP, ...auth }), graphql, ...(extra.imports ?? [])],
      controllers: extra.controllers,
      providers: providers.concat(extra.providers ?? []),
    },
    { adapter, prepare: extra.prepare },
  );
}

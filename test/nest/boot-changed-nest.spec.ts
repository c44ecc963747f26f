// A later Nest may rename what the checks at boot read. The guard needs none of it.
import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, Scope, UseGuards } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkAuthModule, VkLaunchGuard } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { Role } from '../support/boot-outcome.js';
import { APP, launch } from '../support/launches.js';

/** Nest's own calls go on working, as they would after a renaming. Ours fail. */
function rename(owner, name) {
  const method = owner[name];
  jest.spyOn(owner, name).mockImplementation(function (...args) {
    const caller = new Error().stack
      .split('\n')
      .slice(2)
      .find((line) => !line.includes('jest-mock'));
    if (/lib.boot/.test(caller)) throw new TypeError(`${name} is not a function`);
    return method.apply(this, args);
  });
}

@Controller()
@UseGuards(VkLaunchGuard)
class MeController {
  @Get()
  me() {}
}

@WebSocketGateway()
@UseGuards(VkLaunchGuard)
class Chat {
  @SubscribeMessage('me')
  me() {}
}

const start = (...controllers) =>
  boot({
    imports: [VkAuthModule.forRoot(APP)],
    controllers: [MeController, ...controllers],
    providers: [Chat, { ...GLOBAL_GUARD, scope: Scope.REQUEST }],
  });

test.each([
  ['getEnhancersMetadata', InstanceWrapper, 'scopes'],
  ['getPropertiesMetadata', InstanceWrapper, 'several registrations'],
  ['isDependencyTreeStatic', InstanceWrapper, 'scopes'],
  ['getGlobalGuards', ApplicationConfig, 'guards that no handler has'],
  ['getIoAdapter', ApplicationConfig, 'scopes'],
])(
  'without %s, the app is guarded, and one error says what was not checked',
  async (name, type, what) => {
    rename(type.prototype, name);
    const server = await start();
    const statuses = [(await server.get('/')).status, (await server.get('/', launch())).status];
    await server.close();
    expect(statuses).toEqual([401, 200]);
    expect(server.logged('error')).toEqual([
      expect.stringMatching(`^nestjs-vk-auth .* not checked:[^]*${what} .*${name}`),
    ]);
  },
);

test('a fault that another check finds still stops the boot', async () => {
  rename(InstanceWrapper.prototype, 'getEnhancersMetadata');
  @Controller()
  class Unrouted {
    @Role()
    remove() {}
  }
  await expect(start(Unrouted)).rejects.toThrow('@VkGroupRole on Unrouted.remove');
});

test('so does a GraphQL driver whose callers cannot be kept apart', async () => {
  class Renamed extends ApolloDriver {}
  Object.assign(Renamed.prototype, { mergeDefaultOptions: undefined });
  @Resolver()
  class Root {
    @Query()
    me() {}
  }
  const graphql = GraphQLModule.forRoot({ driver: Renamed, typeDefs: 'type Query { me: Int }' });
  await expect(
    boot({ imports: [VkAuthModule.forRoot(APP), graphql], providers: [Root] }),
  ).rejects.toThrow('nestjs-vk-auth: this version of @nestjs/graphql is not supported');
});

import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, Inject, Injectable, Module, UseGuards } from '@nestjs/common';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { VkAuthModule, VkLaunchGuard, VkMiniAppAuthenticator, VkSocketAuth } from 'nestjs-vk-auth';
import { boot, SLOW_PROVIDER } from '../support/apps.js';
import { outcomeOf, post } from '../support/graphql-client.js';
import { APP, launch, OTHER_APP } from '../support/launches.js';
import { IS_EARLY, NEST } from '../support/nest-version.js';

let server;
afterEach(() => server.close());

const register = (app, isGlobal) => VkAuthModule.forRoot({ ...app, isGlobal });
const LAUNCHES = [APP, OTHER_APP].map((app) => launch({}, app));

/** A module that has everything injected, and late, when every registration is ready. */
function feature(path, registration) {
  @Injectable()
  class OwnGuard {
    constructor(@Inject(VkLaunchGuard) private guard) {}
    canActivate = (context) => this.guard.canActivate(context);
  }
  @Controller(path)
  class FeatureController {
    @Inject(VkMiniAppAuthenticator) authenticator;
    @Inject(VkSocketAuth) sockets;

    @Get()
    @UseGuards(OwnGuard)
    accepts() {
      return LAUNCHES.map(({ query }) => [
        this.authenticator.verify(query).ok,
        this.sockets.accept({ close() {} }, { headers: { authorization: query } }) !== null,
      ]);
    }
  }
  @Module({ imports: [registration], controllers: [FeatureController], providers: [SLOW_PROVIDER] })
  class FeatureModule {}
  return FeatureModule;
}

test.each([
  [false, false],
  [true, false],
  [false, true],
  [true, true],
])("each module is injected its own registration's parts (isGlobal: %s, %s)", async (a, b) => {
  server = await boot({
    imports: [feature('a', register(APP, a)), feature('b', register(OTHER_APP, b))],
  });
  const [yes, no] = [
    [true, true],
    [false, false],
  ];
  await server.get('/a', LAUNCHES[0]).expect(200, [yes, no]);
  await server.get('/a', LAUNCHES[1]).expect(401);
  await server.get('/b', LAUNCHES[1]).expect(200, [no, yes]);
  await server.get('/b', LAUNCHES[0]).expect(401);
  //WARN
});

test('a module can pass its registration on', async () => {
  @Module({ imports: [register(OTHER_APP, false)], exports: [VkAuthModule] })
  class SharedModule {}
  server = await boot({ imports: [register(APP, true), feature('b', SharedModule)] });
  await server.get('/b', LAUNCHES[0]).expect(401);
  await server.get('/b', LAUNCHES[1]).expect(200);
});

// Nest 10 cannot select a dynamic module.
if (NEST > 10) {
  test('a registration can be selected', async () => {
    const both = [register(APP, false), register(OTHER_APP, false)];
    server = await boot({ imports: both });
    const of = (one) => server.app.select(one).get(VkMiniAppAuthenticator, { strict: true });
    expect(both.map((one) => of(one).verify(LAUNCHES[1].query).ok)).toEqual([false, true]);
  });
}
//TWICE

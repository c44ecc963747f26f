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
  expect(server.logged('warn')).toEqual(a && b ? [expect.stringMatching(/apps.*isGlobal/s)] : []);
});

test('a module can pass its registration on', async () => {
  @Module({ imports: [register(OTHER_APP, false)], exports: [VkAuthModule] })
  class SharedModule {}
  server = await boot({ imports: [register(APP, true), feature('b', SharedModule)] });
  await server.get('/b', LAUNCHES[0]).expect(401);
  await server.get('/b', LAUNCHES[1]).expect(200);
});

// Nest 10 cannot select a dynamic module.
(NEST > 10 ? test : test.skip)('a registration can be selected', async () => {
  const both = [register(APP, false), register(OTHER_APP, false)];
  server = await boot({ imports: both });
  const of = (one) => server.app.select(one).get(VkMiniAppAuthenticator, { strict: true });
  expect(both.map((one) => of(one).verify(LAUNCHES[1].query).ok)).toEqual([false, true]);
});

describe('one resolver class, listed in two modules', () => {
  async function start(registrations) {
    @Resolver()
    @UseGuards(VkLaunchGuard)
    class MeResolver {
      @Query(() => Boolean)
      me() {
        return true;
      }
    }
    const imports = registrations.flatMap((registration, i) => {
      @Module({ imports: [registration], providers: [MeResolver] })
      class FeatureModule {}
      const endpoint = { path: `/${i}`, include: [FeatureModule], autoSchemaFile: true };
      return [FeatureModule, GraphQLModule.forRoot({ driver: ApolloDriver, ...endpoint })];
    });
    server = await boot({ imports });
    return server.logged('warn');
  }

  test("checks for each one's own app, or is named at boot", async () => {
    const warnings = await start([register(APP, false), register(OTHER_APP, false)]);
    expect(warnings).toEqual(IS_EARLY ? [expect.stringMatching(/apps.*MeResolver/s)] : []);
    const ask = async (caller) => outcomeOf(await post(server, '{ me }', caller, '/1'));
    const right = ['VK_LAUNCH_INVALID', true];
    expect(await Promise.all(LAUNCHES.map(ask))).toEqual(IS_EARLY ? right.reverse() : right);
  });

  test('gets no warning where both have the same registration', async () => {
    const registration = register(APP, false);
    expect(await start([registration, registration])).toEqual([]);
  });
});

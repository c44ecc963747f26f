import { ApolloDriver } from '@nestjs/apollo';
import {
  applyDecorators,
  Controller,
  Get,
  Injectable,
  Module,
  Scope,
  UseGuards,
} from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkAuthModule, VkLaunchGuard, VkPublic, VkUser } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { outcomeOf, post } from '../support/graphql-client.js';
import { APP, forged, launch } from '../support/launches.js';
import { HAS_REPAIRS, IS_EARLY, LOSES_TRANSIENT, NEST, VERSION } from '../support/nest-version.js';
import { bootGateway } from '../support/socket-app.js';

let server;
afterEach(() => server?.close().then(() => (server = undefined)));

function controller(guards, scope = Scope.DEFAULT) {
  @Controller({ scope })
  @UseGuards(...guards)
  class MeController {
    @Get()
    me(@VkUser() user) {
      return { user };
    }
  }
  return MeController;
}

async function start(registration, guards, providers = [], scope = Scope.DEFAULT) {
  @Resolver()
  @Injectable({ scope })
  @UseGuards(...guards)
  class MeResolver {
    @Query()
    me(@VkUser() user) {
      return user;
    }
  }
  const graphql = GraphQLModule.forRoot({
    driver: ApolloDriver,
    typeDefs: 'type Query { me: Int }',
  });
  server = await boot({
    imports: [registration, graphql],
    controllers: [controller(guards, scope)],
    providers: [MeResolver, ...providers],
  });
}

async function expectGuarded() {
  const ask = async (caller) => {
    const { body } = await server.get('/', caller);
    return [
      body.user ?? body.errorCode ?? body.message,
      outcomeOf(await post(server, '{ me }', caller)),
    ];
  };
  const callers = [launch({ vk_user_id: 1 }), launch({ vk_user_id: 2 }), forged(), undefined];
  expect(await Promise.all(callers.map(ask))).toEqual(
    [1, 2, 'VK_LAUNCH_INVALID', 'VK_LAUNCH_INVALID'].map((outcome) => [outcome, outcome]),
  );
}

const loadUser = ({ vk_user_id }) => vk_user_id;

describe.each(['DEFAULT', 'TRANSIENT', 'REQUEST'])(
  'a subclass of the guard with Scope.%s',
  (name) => {
    const scope = Scope[name];
    @Injectable({ scope })
    class OwnGuard extends VkLaunchGuard {}

    const auth = () => VkAuthModule.forRoot({ ...APP, loadUser });
    /** Where Nest cannot run a transient guard, the boot must say so. */
    const worksUnless = (isBroken, started, check) =>
      isBroken && scope === Scope.TRANSIENT
        ? expect(started.then((one) => (server = one ?? server))).rejects.toThrow('Scope.TRANSIENT')
        : started.then(check);

    test('guards a controller and a resolver', () =>
      worksUnless(LOSES_TRANSIENT, start(auth(), [OwnGuard]), expectGuarded));

    test('and both as APP_GUARD', () =>
      worksUnless(
        IS_EARLY,
        start(auth(), [], [{ provide: APP_GUARD, useClass: OwnGuard, scope }]),
        expectGuarded,
      ));

    // Before Nest 12, nothing on a gateway can be request-scoped.
    const wherePossible = scope === Scope.REQUEST && NEST < 12 ? test.skip : test;
    wherePossible('and a gateway', () => {
      @WebSocketGateway()
      @UseGuards(OwnGuard)
      class Own {
        @SubscribeMessage('own')
        own(@VkUser() id) {
          return { event: 'reply', data: { id } };
        }
      }
      return worksUnless(
        LOSES_TRANSIENT,
        bootGateway('socket.io', { auth: { loadUser }, extra: [Own] }),
        async (started) => {
          server = started;
          const ask = async ({ query }) => (await server.connect(query)).call('own');
          expect([await ask(launch()), await ask(forged())]).toEqual([42, 'VK_LAUNCH_INVALID']);
        },
      );
    });
  },
);

test('an application context with no server boots', async () => {
  @Module({ imports: [VkAuthModule.forRoot(APP)] })
  class AppModule {}
  server = await NestFactory.createApplicationContext(AppModule, {
    logger: false,
    abortOnError: false,
  });
  expect(server.get(VkLaunchGuard)).toBeInstanceOf(VkLaunchGuard);
});

test.each(['REQUEST', 'TRANSIENT'])(
  'a gateway under an APP_GUARD with Scope.%s is guarded from Nest 12.1, and named at boot before',
  async (name) => {
    @WebSocketGateway()
    class Plain {
      @SubscribeMessage('plain')
      plain() {
        return { event: 'reply', data: { id: 'in' } };
      }
    }
    server = await bootGateway('socket.io', {
      extra: [Plain, { ...GLOBAL_GUARD, scope: Scope[name] }],
    });
    const outcome = await (await server.connect()).call('plain');
    const isNamed = server.logged('warn').join().includes('Plain.plain');
    const isReached = NEST >= 12 && HAS_REPAIRS;
    expect([outcome, isNamed]).toEqual(isReached ? ['VK_LAUNCH_INVALID', false] : ['in', true]);
  },
);

describe.each([true, false])(
  'loadUser from a request-scoped provider (isGlobal: %s)',
  (isGlobal) => {
    @Injectable({ scope: Scope.REQUEST })
    class Users {
      find = loadUser;
    }
    @Module({ providers: [Users], exports: [Users] })
    class UsersModule {}
    const registration = () =>
      VkAuthModule.forRootAsync({
        isGlobal,
        imports: [UsersModule],
        inject: [Users],
        useFactory: (users) => ({ ...APP, loadUser: users.find }),
      });

    test('serves a controller and a resolver together, or stops the boot', async () => {
      const started = start(registration(), [VkLaunchGuard]);
      if (IS_EARLY) await expect(started).rejects.toThrow(/Scope\.REQUEST.*MeResolver/s);
      else await started.then(expectGuarded);
    });

    test('serves them once they are request-scoped, as the message says', async () => {
      await start(registration(), [VkLaunchGuard], [], Scope.REQUEST);
      await expectGuarded();
    });

    test('stops the boot under a plain APP_GUARD, which Nest makes once', () =>
      expect(start(registration(), [], [GLOBAL_GUARD])).rejects.toThrow(
        /^(?=.*APP_GUARD)(?=.*Scope\.REQUEST)/s,
      ));

    test('serves a request-scoped one', async () => {
      await start(registration(), [], [{ ...GLOBAL_GUARD, scope: Scope.REQUEST }]);
      await expectGuarded();
    });
  },
);

describe.each(['REQUEST', 'TRANSIENT'])('under an APP_GUARD with Scope.%s', (name) => {
  async function outcomeFor(kind, ...decorators) {
    @Resolver()
    @applyDecorators(...decorators)
    class Made {
      @Query()
      me() {
        return 1;
      }
    }
    const typeDefs = 'type Query { me: Int }';
    return boot({
      imports: [
        VkAuthModule.forRoot(APP),
        GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs }),
      ],
      providers: [
        {
          provide: 'OTHER',
          [kind]: { useValue: new Made(), useClass: Made, useFactory: () => new Made() }[kind],
        },
        { ...GLOBAL_GUARD, scope: Scope[name] },
      ],
    }).then(async (started) => outcomeOf(await post((server = started), '{ me }')), String);
  }

  const STOPPED = expect.stringContaining('Made: list the class');

  test.each(['useValue', 'useFactory'])('a resolver from %s stops the boot', async (kind) => {
    expect(await outcomeFor(kind)).toEqual(STOPPED);
  });

  test('one from useClass is guarded, or stops the boot on an early release', async () => {
    expect(await outcomeFor('useClass')).toEqual(IS_EARLY ? STOPPED : 'VK_LAUNCH_INVALID');
  });

  test('a public one starts, except where Nest itself stops the boot', async () => {
    expect(await outcomeFor('useValue', VkPublic())).toEqual(
      VERSION === '12' ? expect.stringContaining('is not an entry provider') : 1,
    );
  });
});

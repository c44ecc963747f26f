// The boot stops only for a fault that is certain, and warns of a guess.
import { ApolloDriver } from '@nestjs/apollo';
import {
  applyDecorators,
  Controller,
  forwardRef,
  Get,
  Global,
  Inject,
  Injectable,
  Module,
  Post,
  Res,
  Scope,
  UseGuards,
} from '@nestjs/common';
import {
  APP_GUARD,
  DiscoveryModule,
  DiscoveryService,
  LazyModuleLoader,
  ModuleRef,
  NestFactory,
} from '@nestjs/core';
import { GraphQLModule, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway, WebSocketServer } from '@nestjs/websockets';
import { VkAuthModule, VkLaunchGuard, VkPublic, VkSocketAuth } from 'nestjs-vk-auth';
import { VkPaymentWebhook } from 'nestjs-vk-auth/payments';
import { boot, GLOBAL_GUARD, isSlownessWarning } from '../support/apps.js';
import { outcomeOfBoot, Role, SILENT, stops, warns } from '../support/boot-outcome.js';
import { outcomeOf, post } from '../support/graphql-client.js';
import { APP, launch } from '../support/launches.js';
import { HAS_REPAIRS, IS_EARLY, NEST } from '../support/nest-version.js';
import { connect } from '../support/socket-app.js';

const SCOPED_GUARD = { ...GLOBAL_GUARD, scope: Scope.REQUEST };

function controller(path = '/', ...guards) {
  @Controller(path)
  @UseGuards(...guards)
  class Plain {
    @Get()
    get() {}
  }
  return Plain;
}

const guarded =
  (path = '/') =>
  async (server) => {
    await server.get(path).expect(401);
    await server.get(path, launch()).expect(200);
  };

function gateway(scope, hooks, ...decorators) {
  @Injectable({ scope })
  @WebSocketGateway()
  class Chat {
    constructor(@Inject(VkSocketAuth) readonly vkSockets) {}

    @SubscribeMessage('me')
    me() {
      return { event: 'reply', data: { id: 'in' } };
    }
  }
  Object.assign(Chat.prototype, hooks);
  for (const decorate of decorators) decorate(Chat);
  return Chat;
}

const guardsSockets = async (server) => {
  const sockets = [];
  const ask = async (query) => {
    const { refused, call } = await connect('socket.io', server.url, query, {}, sockets);
    return Promise.race([refused.then(({ errorCode }) => errorCode), call('me')]);
  };
  const outcome = [await ask(launch().query), await ask()];
  for (const socket of sockets) socket.close();
  expect(outcome).toEqual(['in', 'VK_LAUNCH_INVALID']);
};

const MIDDLEWARE = {
  afterInit(server) {
    server.use(this.vkSockets.middleware());
  },
};

const WARNED = warns('Chat', 'make it a singleton');
const FAILED = stops('Chat', "reading 'middleware'.*make it a singleton");

test('every static provider of ours has an instance, for libraries that scan them', async () => {
  const visit = ({ app }) => {
    const all = app.get(DiscoveryService).getProviders();
    const ours = all.filter(({ host }) => host.name.startsWith('VkAuth'));
    expect(ours.length).toBeGreaterThan(5);
    expect(ours.filter(({ instance }) => !instance).map(({ name }) => name)).toEqual([]);
  };
  expect(await outcomeOfBoot({ imports: [DiscoveryModule] }, visit)).toEqual(SILENT);
});

describe('a lazy module', () => {
  function loading(metadata) {
    @Module(metadata)
    class Lazy {}
    return (loader) => loader.load(() => Lazy);
  }
  const byFactory = (useFactory) => ({ provide: 'LAZY', inject: [LazyModuleLoader], useFactory });

  test('may have a registration of its own, and be awaited by a gateway', async () => {
    const load = loading({ imports: [VkAuthModule.forRoot({ ...APP, isGlobal: false })] });
    const Chat = gateway(Scope.DEFAULT, MIDDLEWARE, (type) => Inject('LAZY')(type, undefined, 1));
    const providers = [Chat, byFactory((loader) => load(loader).then(() => ({})))];
    expect(await outcomeOfBoot({ providers }, guardsSockets)).toEqual(SILENT);
  });

  test('that comes too late for routes is no fault under a request-scoped APP_GUARD', async () => {
    const load = loading({ controllers: [controller('lazy')] });
    // A global module's hook comes before ours.
    @Global()
    @Module({ providers: [byFactory((loader) => ({ onModuleInit: () => load(loader) }))] })
    class Early {}
    const app = { imports: [Early], controllers: [controller()], providers: [SCOPED_GUARD] };
    const visit = async (server) => {
      await guarded()(server);
      await server.get('/lazy').expect(404);
    };
    expect(await outcomeOfBoot(app, visit)).toEqual(SILENT);
  });

  test('that gets routes is guarded by it, or stops the boot', async () => {
    const load = loading({ controllers: [controller('lazy')] });
    const providers = [SCOPED_GUARD, byFactory((loader) => load(loader).then(() => ({})))];
    expect(await outcomeOfBoot({ providers }, guarded('/lazy'))).toEqual(
      HAS_REPAIRS ? SILENT : stops('Plain', 'lazily'),
    );
  });
});

describe('under a request-scoped APP_GUARD, field resolvers under another token', () => {
  function outcomeWith(options, ...onQuery) {
    @Resolver()
    class Root {
      @Query()
      @applyDecorators(...onQuery)
      me() {
        return {};
      }
    }
    @Resolver('User')
    class Fields {
      @ResolveField()
      id() {
        return 1;
      }
    }
    const typeDefs = 'type User { id: Int } type Query { me: User }';
    const imports = [GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs, ...options })];
    const providers = [Root, { provide: 'FIELDS', useClass: Fields }, SCOPED_GUARD];
    return outcomeOfBoot({ imports, providers }, async (server) => {
      expect(outcomeOf(await post(server, '{ me { id } }'))).toBe('VK_LAUNCH_INVALID');
      expect(outcomeOf(await post(server, '{ me { id } }', launch()))).toEqual({ id: 1 });
    });
  }

  test('are no fault', async () => expect(await outcomeWith({})).toEqual(SILENT));

  test('are guarded below a public query, or stop the boot', async () => {
    expect(await outcomeWith({ fieldResolverEnhancers: ['guards'] }, VkPublic())).toEqual(
      IS_EARLY ? stops('Fields', 'list the class') : SILENT,
    );
  });
});

test('a transient APP_GUARD starts wherever Nest runs it', async () => {
  const providers = [{ ...GLOBAL_GUARD, scope: Scope.TRANSIENT }];
  expect(await outcomeOfBoot({ controllers: [controller()], providers }, guarded())).toEqual(
    HAS_REPAIRS ? SILENT : stops('APP_GUARD', 'Scope.REQUEST'),
  );
});

describe('a request-scoped gateway', () => {
  const Guard = UseGuards(VkLaunchGuard);
  const bootWith = (hooks) =>
    outcomeOfBoot({ providers: [gateway(Scope.REQUEST, hooks, Guard)] }, guardsSockets);

  test('is no fault in an application context', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Own extends VkLaunchGuard {}
    const providers = [gateway(Scope.REQUEST, MIDDLEWARE, UseGuards(Own))];
    @Module({ imports: [VkAuthModule.forRoot(APP)], providers })
    class Worker {}
    const options = { logger: false as const, abortOnError: false };
    const context = await NestFactory.createApplicationContext(Worker, options);
    expect(context.get(VkLaunchGuard)).toBeInstanceOf(VkLaunchGuard);
    await context.close();
  });

  test('gets a warning if its afterInit uses nothing injected, and that runs once', async () => {
    let calls = 0;
    const afterInit = function (server) {
      this.server = server;
      calls++;
    };
    expect([await bootWith({ afterInit }), calls]).toEqual([WARNED, 1]);
  });

  test.each(
    Object.entries({
      'at once': MIDDLEWARE.afterInit,
      'in another method'(server) {
        this.protect(server);
      },
      async 'in an async method'(server) {
        this.protect(server);
      },
      async 'after an await'(server) {
        await Promise.resolve();
        this.protect(server);
      },
    }),
  )('stops the boot if its afterInit fails %s', async (_, afterInit) => {
    expect(await bootWith({ afterInit, protect: MIDDLEWARE.afterInit })).toEqual(FAILED);
  });

  test('is told of a TypeError of its own in afterInit', async () => {
    const afterInit = () => {
      throw new TypeError('rooms is not iterable');
    };
    expect(await bootWith({ afterInit })).toEqual(
      stops('Chat', 'TypeError: rooms is not iterable'),
    );
  });

  test.each(
    Object.entries({
      'later, for each client': {
        afterInit(server) {
          server.use((client, next) => this.vkSockets.middleware()(client, next));
        },
      },
      'if it is there': {
        afterInit(server) {
          if (this.vkSockets) server.use(this.vkSockets.middleware());
        },
      },
      'in onModuleInit, which Nest never calls': {
        onModuleInit() {
          this.server.use(this.vkSockets.middleware());
        },
        handleConnection() {},
      },
    }),
  )('gets a warning if it uses VkSocketAuth %s', async (_, hooks) => {
    expect(await outcomeOfBoot({ providers: [gateway(Scope.REQUEST, hooks)] })).toEqual(WARNED);
  });
});

describe('a request-scoped gateway that hides its use of VkSocketAuth', () => {
  class Base {
    constructor(@Inject(VkSocketAuth) readonly vkSockets) {}
  }
  class Protected extends Base {
    async afterInit(server) {
      server.use(this.vkSockets.middleware());
    }
  }
  class ByProperty {
    @Inject(VkSocketAuth) vkSockets;
    afterInit = (server) => server.use(this.vkSockets.middleware());
  }
  const UNNOTICED = {
    'in a field': class extends Base {
      afterInit = (server) => server.use(this.vkSockets.middleware());
    },
    'in a field, on an injected property': ByProperty,
    'in a private method, whose error it catches': class extends Base {
      #protect = (server) => server.use(this.vkSockets.middleware());
      async afterInit(server) {
        await (async () => this.#protect(server))().catch(() => undefined);
      }
    },
    'in a helper of handleConnection': class extends Base {
      admit(client, request) {
        return this.vkSockets.acceptAsync(client, request);
      }
      handleConnection(client, request) {
        return this.admit(client, request);
      }
    },
  };

  function outcomeFor(Parent) {
    @Injectable({ scope: Scope.REQUEST })
    @WebSocketGateway()
    class Chat extends Parent {}
    return outcomeOfBoot({ providers: [Chat] });
  }

  test.each(Object.entries(UNNOTICED))('%s gets a warning', async (_, Parent) => {
    expect(await outcomeFor(Parent)).toEqual(WARNED);
  });

  test('behind super stops the boot', async () => {
    class Child extends Protected {
      override async afterInit(server) {
        await super.afterInit(server);
      }
    }
    expect(await outcomeFor(Child)).toEqual(FAILED);
  });
});

describe('a request-scoped gateway on ws', () => {
  function handleConnection(client, request) {
    return this.vkSockets.acceptAsync(client, request);
  }
  function listen(server) {
    server.on('connection', (client, request) => this.vkSockets?.accept(client, request));
  }
  async function warningsOfApp(...providers) {
    const server = await boot(
      { imports: [VkAuthModule.forRoot(APP)], providers },
      { prepare: (app) => app.useWebSocketAdapter(new WsAdapter(app)) },
    );
    await server.close();
    return server.logged('warn');
  }
  const warningsFor = (hooks) =>
    warningsOfApp(gateway(Scope.REQUEST, hooks, UseGuards(VkLaunchGuard)));
  const WARNING = expect.stringMatching(/may not check.*Chat: make it a singleton/s);

  test('gets a warning, though from Nest 12 it can check in handleConnection', async () => {
    expect(await warningsFor({ handleConnection })).toEqual([WARNING]);
  });

  test('gets a warning if its check is in an afterInit that is a field', async () => {
    @Injectable({ scope: Scope.REQUEST })
    @WebSocketGateway()
    @UseGuards(VkLaunchGuard)
    class Chat {
      constructor(@Inject(VkSocketAuth) readonly vkSockets) {}
      afterInit = (server) => listen.call(this, server);
      handleConnection() {}
    }
    expect(await warningsOfApp(Chat)).toEqual([WARNING]);
  });
});

describe('a request-scoped gateway that fetches VkSocketAuth in onModuleInit', () => {
  function fetching({ onClass = [], onMessage = [], scope = Scope.REQUEST }) {
    @Injectable({ scope })
    @WebSocketGateway()
    @applyDecorators(...onClass)
    class Chat {
      @WebSocketServer() server;
      constructor(@Inject(ModuleRef) readonly modules) {}

      onModuleInit() {
        this.server.use(this.modules.get(VkSocketAuth, { strict: false }).middleware());
      }

      @SubscribeMessage('me')
      @applyDecorators(...onMessage)
      me() {}
    }
    return Chat;
  }
  const guard = [UseGuards(VkLaunchGuard)];

  test.each([
    ['the class', [fetching({ onClass: guard })]],
    ['a message', [fetching({ onMessage: guard })]],
    ['the app', [fetching({ onMessage: [VkPublic()] }), GLOBAL_GUARD]],
  ])('gets a warning if the guard is on %s', async (_, providers) => {
    expect(await outcomeOfBoot({ providers })).toEqual(WARNED);
  });

  test('gets it too if it is transient instead', async () => {
    const providers = [fetching({ onClass: guard, scope: Scope.TRANSIENT })];
    expect(await outcomeOfBoot({ providers })).toEqual(WARNED);
  });

  test('is none of our business without the guard', async () => {
    expect(await outcomeOfBoot({ providers: [fetching({})] })).toEqual(SILENT);
  });
});

test('a singleton gateway with a forwardRef keeps its afterInit', async () => {
  const Chat = gateway(Scope.DEFAULT, MIDDLEWARE);
  @Injectable()
  class Sender {
    constructor(@Inject(forwardRef(() => Chat)) readonly chat) {}
  }
  Inject(forwardRef(() => Sender))(Chat, undefined, 1);
  const visit = async (server) => {
    await guardsSockets(server);
    expect(Object.hasOwn(server.app.get(Chat), 'afterInit')).toBe(false);
  };
  expect(await outcomeOfBoot({ providers: [Chat, Sender] }, visit)).toEqual(SILENT);
});

describe("a global guard of the app's own", () => {
  function fetching(scope) {
    @Injectable({ scope })
    class Own {
      constructor(@Inject(ModuleRef) private readonly modules) {}
      canActivate(context) {
        return this.modules.get(VkLaunchGuard, { strict: false }).canActivate(context);
      }
    }
    return Own;
  }
  const dropped = (Own) => [Own, { provide: APP_GUARD, inject: [Own], useFactory: (own) => own }];
  // Later releases stop the boot themselves.
  const whereDropped = HAS_REPAIRS ? test.skip : test;

  whereDropped('gets a warning if Nest drops it, and it may lead to ours', async () => {
    const app = { controllers: [controller()], providers: dropped(fetching(Scope.REQUEST)) };
    expect(await outcomeOfBoot(app)).toEqual(warns('APP_GUARD', 'Scope.REQUEST'));
  });

  whereDropped('or if it is ours, and every route has the guard anyway', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Own extends VkLaunchGuard {}
    const app = { controllers: [controller('/', VkLaunchGuard)], providers: dropped(Own) };
    expect(await outcomeOfBoot(app, guarded())).toEqual(warns('APP_GUARD', 'Scope.REQUEST'));
  });

  test('need not reach a gateway that has a guard of its own', async () => {
    const Own = fetching(Scope.DEFAULT);
    const providers = [
      gateway(Scope.DEFAULT, {}, UseGuards(Own)),
      { provide: APP_GUARD, useClass: Own },
    ];
    expect(await outcomeOfBoot({ providers }, guardsSockets)).toEqual(SILENT);
  });

  test('guards a gateway, or the gateway is named', async () => {
    const providers = [gateway(), { provide: APP_GUARD, useClass: fetching(Scope.DEFAULT) }];
    expect(await outcomeOfBoot({ providers }, NEST < 12 ? undefined : guardsSockets)).toEqual(
      NEST < 12 ? warns('Chat.me', 'on the gateway') : SILENT,
    );
  });
});

describe('a gateway that no global guard reaches', () => {
  // Like the QueryBus of @nestjs/cqrs.
  @Injectable()
  class Bus {
    constructor(@Inject(ModuleRef) readonly modules) {}
  }
  @Injectable()
  class Unrelated {
    constructor(@Inject(Bus) readonly bus) {}
    canActivate = () => true;
  }
  const UNRELATED_GUARD = { provide: APP_GUARD, useClass: Unrelated };

  @WebSocketGateway()
  class Chat {
    @SubscribeMessage('me')
    me() {}
  }

  async function warningsFor(providers, visit = undefined) {
    const server = await boot({ imports: [VkAuthModule.forRoot(APP)], providers });
    await Promise.resolve(visit?.(server)).finally(server.close);
    return server.logged('warn');
  }
  const GUESS = expect.stringMatching(/^[^\n]*may be open.*Chat\.me: put @UseGuards/s);
  const upTo11 = NEST < 12 ? test : test.skip;

  upTo11('is said to be open if the guard is ours, and nothing else can check it', async () => {
    expect(await warningsFor([Chat, GLOBAL_GUARD])).toEqual([
      expect.stringMatching(/anyone gets in.*Chat\.me/s),
    ]);
  });

  upTo11('only may be open if the guard merely has ModuleRef among its dependencies', async () => {
    expect(await warningsFor([Chat, Bus, UNRELATED_GUARD])).toEqual([GUESS]);
  });

  upTo11.each([
    ['ours', GLOBAL_GUARD],
    ['an unrelated one', UNRELATED_GUARD],
  ])('only may be open if it has VkSocketAuth, and the guard is %s', async (_, guard) => {
    const providers = [gateway(Scope.DEFAULT, MIDDLEWARE), Bus, guard];
    expect(await warningsFor(providers, guardsSockets)).toEqual([GUESS]);
  });
});

test('a boot with several kinds of fault names them all', async () => {
  @Controller()
  class Faulty {
    @Role()
    remove() {}

    @Post()
    @VkPaymentWebhook()
    notify(@Res() response) {
      response.end();
    }
  }
  const app = { controllers: [Faulty], providers: [gateway(Scope.REQUEST, MIDDLEWARE)] };
  const started = boot({ imports: [VkAuthModule.forRoot(APP)], ...app });
  await expect(started).rejects.toThrow(
    /request-scoped.*Chat: .*sends the reply itself.*Faulty\.notify.*not enforce.*Faulty\.remove/s,
  );
});

test("Nest's preview mode has nothing to warn of", async () => {
  @Module({ imports: [VkAuthModule.forRoot(APP)] })
  class AppModule {}
  const problems = [];
  const note = (text) => isSlownessWarning(text) || problems.push(text);
  const logger = { log() {}, warn: note, error: note };
  const app = await NestFactory.create(AppModule, { preview: true, logger, abortOnError: false });
  await app.init();
  await app.close();
  expect(problems.filter((text) => /VkAuth|nestjs-vk-auth/.test(text))).toEqual([]);
});

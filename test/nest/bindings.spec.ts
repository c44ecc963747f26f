// However the guard is bound, it runs or the app does not start.
import { Controller, Get, Inject, Injectable, Module, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD, ContextIdFactory, REQUEST } from '@nestjs/core';
import {
  VkAuthModule,
  VkLaunchException,
  VkLaunchGuard,
  VkMiniAppAuthenticator,
} from 'nestjs-vk-auth';
import request from 'supertest';
import { boot } from '../support/apps.js';
import { APP, forged, launch } from '../support/launches.js';
import { registrationWith } from '../support/scoped-options.js';

const tenant = ContextIdFactory.create();
ContextIdFactory.apply({
  attach: (contextId) => ({
    resolve: ({ isTreeDurable }) => (isTreeDurable ? tenant : contextId),
    payload: { tenant: 1 },
  }),
});

@Injectable({ scope: Scope.REQUEST })
class PerRequest {}
@Module({ providers: [PerRequest], exports: [PerRequest] })
class PerRequestModule {}

function subclass(scope) {
  @Injectable({ scope })
  class OwnGuard extends VkLaunchGuard {}
  return OwnGuard;
}
@Injectable()
class Dependent extends VkLaunchGuard {
  constructor(@Inject(PerRequest) readonly perRequest) {
    super();
  }
}
@Injectable({ scope: Scope.REQUEST })
class Verifying {
  @Inject(VkMiniAppAuthenticator) authenticator;
  canActivate(context) {
    const result = this.authenticator.verify(context.getArgs()[0].headers.authorization);
    if (!result.ok) throw new VkLaunchException(result.reason);
    return true;
  }
}
const GUARDS = {
  VkLaunchGuard,
  'a subclass': subclass(Scope.DEFAULT),
  'a request-scoped subclass': subclass(Scope.REQUEST),
  'a transient subclass': subclass(Scope.TRANSIENT),
  'a subclass with a request-scoped dependency': Dependent,
  'a request-scoped guard that calls ours': wrapping(VkLaunchGuard, Scope.REQUEST),
  'a request-scoped guard that calls the authenticator': Verifying,
};

function wrapping(Guard, scope = undefined) {
  @Injectable({ scope })
  class Wrapping {
    constructor(@Inject(Guard) private guard) {}
    canActivate(context) {
      return this.guard.canActivate(context);
    }
  }
  return Wrapping;
}

const PROVIDERS = {
  class: (Guard) => ({ useClass: Guard }),
  alias: (Guard) => ({ useExisting: Guard }),
  'an alias of an alias': () => ({ useExisting: 'ALIAS' }),
  factory: (Guard) => ({ inject: [Guard], useFactory: (guard) => guard }),
  "a guard of the app's that calls it": (Guard) => ({ useClass: wrapping(Guard) }),
};
const BINDINGS = {
  '@UseGuards': (Guard) => ({ guards: [Guard] }),
  'useGlobalGuards(app.get())': (Guard) => ({
    prepare: (app) => app.useGlobalGuards(app.get(Guard)),
  }),
  'useGlobalGuards(await app.resolve())': (Guard) => ({
    prepare: async (app) => app.useGlobalGuards(await app.resolve(Guard)),
  }),
};
for (const [name, provider] of Object.entries(PROVIDERS)) {
  for (const scope of [undefined, 'REQUEST', 'TRANSIENT']) {
    BINDINGS[`APP_GUARD by ${name}${scope ? `, with Scope.${scope}` : ''}`] = (Guard) => ({
      providers: [
        { provide: 'ALIAS', useExisting: Guard },
        { provide: APP_GUARD, ...provider(Guard), ...(scope && { scope: Scope[scope] }) },
      ],
    });
  }
}

/** The statuses for no launch, a forged one and a real one. Or why the app did not start. */
async function outcomeOf(registration, Guard, binding, scope = Scope.DEFAULT) {
  const { guards = [], providers = [], prepare } = binding(Guard);
  @Controller({ scope })
  @UseGuards(...guards)
  class Plain {
    @Get()
    get() {}
  }
  // In a module of its own, which Nest may finish before the guard's.
  @Module({ imports: [PerRequestModule], controllers: [Plain] })
  class FeatureModule {}
  const imports = [FeatureModule, PerRequestModule, registration];
  const own = Guard === VkLaunchGuard ? [] : [Guard];
  let server;
  try {
    server = await boot({ imports, providers: [...own, ...providers] }, { prepare });
  } catch ({ message }) {
    return message;
  }
  const replies = [];
  for (const caller of [undefined, forged(), launch()]) replies.push(await server.get('/', caller));
  await server.close();
  return replies.map(({ status }) => status);
}

const GUARDED = [401, 401, 200];
// What must start on every Nest: the manual's bindings, and the one that the messages recommend.
const ALWAYS = ['@UseGuards', 'APP_GUARD by class, with Scope.REQUEST'];
const ORDINARY = /^(?!.*Scope)/;

describe.each(['plain', 'request-scoped', 'durable'])('with %s options', (options) => {
  describe.each(Object.keys(GUARDS))('%s', (guard) => {
    test.each(Object.keys(BINDINGS))('bound with %s', async (binding) => {
      const isSingleton = options === 'plain' && !/request|transient/.test(guard);
      const mustStart =
        (ALWAYS.includes(binding) && !guard.includes('transient')) ||
        (isSingleton && ORDINARY.test(binding));
      for (const scope of [Scope.DEFAULT, Scope.REQUEST]) {
        const registration = registrationWith(options);
        const outcome = await outcomeOf(registration, GUARDS[guard], BINDINGS[binding], scope);
        if (mustStart || Array.isArray(outcome)) expect([scope, outcome]).toEqual([scope, GUARDED]);
        else expect(outcome).toMatch(/Scope\.(REQUEST|TRANSIENT)|scoped provider/);
      }
    });
  });
});

test.each(ALWAYS)('under %s, request-scoped options get their own request', async (binding) => {
  const { guards = [], providers = [] } = BINDINGS[binding](VkLaunchGuard);
  @Controller()
  @UseGuards(...guards)
  class Plain {
    @Get()
    get() {}
  }
  const registration = VkAuthModule.forRootAsync({
    inject: [REQUEST],
    useFactory: ({ headers }) => ({ ...APP, loadUser: () => headers.tenant === 'open' }),
  });
  const server = await boot({ imports: [registration], controllers: [Plain], providers });
  const { authorization } = launch();
  const replies = await Promise.all(
    ['open', 'shut', 'open'].map((name) =>
      request(server.url).get('/').set({ authorization, tenant: name }),
    ),
  );
  await server.close();
  expect(replies.map(({ status }) => status)).toEqual([200, 403, 200]);
});

test("an app's own global guards are none of our business", async () => {
  const providers = [{ provide: APP_GUARD, useFactory: () => undefined }];
  const binding = () => ({ guards: [VkLaunchGuard], providers });
  expect(await outcomeOf(registrationWith('request-scoped'), VkLaunchGuard, binding)).toEqual(
    GUARDED,
  );
});

test.each([
  { providers: [{ provide: APP_GUARD, useValue: VkLaunchGuard }] },
  { providers: [{ provide: APP_GUARD, useValue: new VkLaunchGuard() }] },
  { providers: [{ provide: APP_GUARD, useFactory: () => VkLaunchGuard }] },
  { prepare: (app) => app.useGlobalGuards(new VkLaunchGuard()) },
  { prepare: (app) => app.useGlobalGuards(VkLaunchGuard) },
])('a global guard that Nest has not made stops the boot (%#)', async (binding) => {
  const outcome = await outcomeOf(registrationWith('plain'), VkLaunchGuard, () => binding);
  expect(outcome).toEqual(
    expect.stringMatching(/APP_GUARD|useGlobalGuards|let Nest create|canActivate/),
  );
});

describe('a global guard from new', () => {
  const byCall = (Guard) => ({ prepare: (app) => app.useGlobalGuards(new Guard()) });
  const byValue = (Guard) => ({ providers: [{ provide: APP_GUARD, useValue: new Guard() }] });

  test.each([
    ['app.useGlobalGuards(app.get(VkLaunchGuard))', byCall],
    ['{ provide: APP_GUARD, useExisting: VkLaunchGuard }', byValue],
  ])('is told to write %s, and of no scope', async (remedy, binding) => {
    const message = await outcomeOf(registrationWith('plain'), VkLaunchGuard, binding);
    expect(message).toContain(remedy);
    expect(message).not.toMatch(/scope/i);
  });

  test.each([byCall, byValue])('is told to keep a subclass (%#)', async (binding) => {
    const message = await outcomeOf(registrationWith('plain'), GUARDS['a subclass'], binding);
    expect(message).toContain('your subclass');
  });

  test('is told of the scope if the options have one', async () => {
    const message = await outcomeOf(registrationWith('request-scoped'), VkLaunchGuard, byCall);
    expect(message).toContain('useClass: VkLaunchGuard, scope: Scope.REQUEST');
  });
});

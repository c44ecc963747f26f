import { ApolloFederationDriver } from '@nestjs/apollo';
import { applyDecorators, Controller, Get, Module } from '@nestjs/common';
import { GraphQLModule, Query, ResolveField, ResolveReference, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkAuthModule, VkLaunchGuard, VkPublic, VkRequired } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { Guard, Role } from '../support/boot-outcome.js';
import { outcomeOf, post } from '../support/graphql-client.js';
import { APP, launch, member, OTHER_APP } from '../support/launches.js';
import { IS_EARLY, NEST } from '../support/nest-version.js';

const FIELD_GUARDS = { fieldResolverEnhancers: ['guards'] };

function resolver({ onClass = [], onQuery = [], onField = [], onReference = [] } = {}) {
  @Resolver('Post')
  @applyDecorators(...onClass)
  class PostResolver {
    @Query()
    @applyDecorators(...onQuery)
    post() {
      return { id: 1 };
    }

    @ResolveField()
    @applyDecorators(...onField)
    draft() {
      return 'secret';
    }

    @ResolveReference()
    @applyDecorators(...onReference)
    reference({ id }) {
      return { id };
    }
  }
  return PostResolver;
}

const endpoint = (options = {}) =>
  GraphQLModule.forRoot({
    driver: ApolloFederationDriver,
    typeDefs: 'type Query { post: Post } type Post @key(fields: "id") { id: Int draft: String }',
    ...options,
  });

function moduleOf(...providers) {
  @Module({ providers })
  class FeatureModule {}
  return FeatureModule;
}

let server;
afterEach(() => server?.close().then(() => (server = undefined)));

async function start(imports, providers = [], controllers = [], prepare = undefined) {
  const metadata = { imports: [VkAuthModule.forRoot(APP), ...imports], providers, controllers };
  server = await boot(metadata, { prepare });
  return server.logged('warn');
}

const DRAFT = '{ post { draft } }';
const ENTITY = '{ _entities(representations: [{ __typename: "Post", id: 1 }]) { __typename } }';
const ask = async (...args) => outcomeOf(await post(server, ...args));

describe.each([
  ['@VkGroupRole', Role],
  ['@VkRequired', VkRequired],
])('%s', (name, Policy) => {
  test.each([
    ['onField', 'draft'],
    ['onReference', 'reference'],
    ['onClass', 'draft'],
  ])('%s stops the boot without field guards', async (where, method) => {
    await expect(start([endpoint()], [resolver({ [where]: [Policy()] })])).rejects.toThrow(
      new RegExp(`${name}.*PostResolver\\.${method}.*fieldResolverEnhancers`, 's'),
    );
  });

  test('is enforced with them', async () => {
    const type = resolver({ onField: [Policy()], onReference: [Policy()] });
    expect(await start([endpoint(FIELD_GUARDS)], [type])).toEqual([]);
    expect([await ask(DRAFT), await ask(ENTITY)]).toEqual([
      'VK_LAUNCH_INVALID',
      'VK_LAUNCH_INVALID',
    ]);
    expect(await ask(DRAFT, member('admin', 7))).toEqual({ draft: 'secret' });
  });

  test('stops the boot when one of two endpoints has none', async () => {
    const endpoints = [endpoint(FIELD_GUARDS), endpoint({ path: '/second' })];
    await expect(start(endpoints, [resolver({ onField: [Policy()] })])).rejects.toThrow(
      'PostResolver.draft',
    );
  });

  test('is sound when that endpoint does not serve it', async () => {
    const [guarded, open] = [moduleOf(resolver({ onField: [Policy()] })), moduleOf(resolver())];
    const endpoints = [
      endpoint({ ...FIELD_GUARDS, include: [guarded] }),
      endpoint({ path: '/second', include: [open] }),
    ];
    expect(await start([guarded, open, ...endpoints])).toEqual([]);
    expect(await ask(DRAFT)).toBe('VK_LAUNCH_INVALID');
  });

  // Nest does not look for guards in what a factory makes, so it has no instance to run.
  test.each([
    ['onField', {}],
    ['onField', FIELD_GUARDS],
    ['onQuery', {}],
  ])('%s stops the boot in a resolver from useFactory (%j)', async (where, options) => {
    const type = resolver({ [where]: [Policy()] });
    const provider = { provide: type, useFactory: () => new type() };
    await expect(start([endpoint(options)], [provider])).rejects.toThrow(/PostResolver\.\w+/);
  });

  test.each(['useClass', 'useValue', 'useFactory'])(
    'in a resolver from %s under another token, is enforced or stops the boot',
    async (kind) => {
      const type = resolver({ onQuery: [Policy()] });
      const source = { useClass: type, useValue: new type(), useFactory: () => new type() }[kind];
      const providers = [{ provide: 'OTHER', [kind]: source }, gateway(Guard())];
      const outcome = await start([endpoint()], providers).then(() => ask(DRAFT), String);
      expect(outcome).toMatch(IS_EARLY ? 'PostResolver.post' : /^VK_LAUNCH_INVALID$/);
    },
  );

  test('stops the boot on a route that its constructor binds', async () => {
    @Controller()
    class Bound {
      constructor() {
        this.handle = this.handle.bind(this);
      }
      @Get()
      @Policy()
      handle() {}
    }
    await expect(start([], [], [Bound])).rejects.toThrow(/Bound\.handle.*constructor/s);
  });
});

// Nest 12 stops the boot by itself for any guard there.
(NEST < 12 ? describe : describe.skip)('in a resolver from useFactory', () => {
  const made = (type) => ({ provide: type, useFactory: () => new type() });

  test('APP_GUARD enforces a role', async () => {
    const providers = [made(resolver({ onQuery: [Role()] })), GLOBAL_GUARD];
    expect(await start([endpoint(FIELD_GUARDS)], providers)).toEqual([]);
    expect(await ask(DRAFT, launch())).toBe('VK_ROLE_REQUIRED');
  });

  test('@UseGuards is skipped, and gets a warning', async () => {
    const warnings = await start([endpoint()], [made(resolver({ onQuery: [Guard()] }))]);
    expect(warnings).toEqual([expect.stringMatching(/PostResolver\.post.*useFactory/)]);
    expect(await ask(DRAFT)).toEqual({ draft: 'secret' });
  });
});

function gateway(...decorators) {
  @WebSocketGateway()
  @applyDecorators(...decorators)
  class ChatGateway {
    @SubscribeMessage('say')
    say() {}

    @SubscribeMessage('ping')
    @VkPublic()
    ping() {}
  }
  return ChatGateway;
}

describe('a guard that Nest skips', () => {
  const placesIn = (warnings) => warnings.map((text) => text.match(/\b[A-Z]\w+\.[a-z]\w+/g));

  test.each([
    ['under APP_GUARD', {}, [GLOBAL_GUARD], 'reference'],
    ['in a guarded class', { onClass: [Guard()] }, [], 'reference'],
    ['on a reference resolver', { onReference: [Guard()] }, [], 'reference'],
    ['on a field resolver', { onField: [Guard()] }, [], 'draft'],
    [
      'on a class whose queries are public',
      { onClass: [Guard()], onQuery: [VkPublic()], onReference: [VkPublic()] },
      [],
      'draft',
    ],
    ['on a field of a public class', { onClass: [VkPublic()], onField: [Guard()] }, [], 'draft'],
  ])('%s gets a warning', async (_, decorators, providers, method) => {
    const warnings = await start([endpoint()], [resolver(decorators), ...providers]);
    expect(placesIn(warnings)).toEqual([[`PostResolver.${method}`]]);
    expect(warnings[0]).toContain("fieldResolverEnhancers: ['guards']");
  });

  test.each([
    ['without field guards gets a warning', {}, [['DraftResolver.draft']], { draft: 'secret' }],
    ['with them is enforced', FIELD_GUARDS, [], 'VK_LAUNCH_INVALID'],
  ])('on a class that has only fields, %s', async (_, options, places, outcome) => {
    @Resolver('Post')
    @Guard()
    class DraftResolver {
      @ResolveField()
      draft() {
        return 'secret';
      }
    }
    @Resolver()
    class FeedResolver {
      @Query()
      post() {
        return { id: 1 };
      }
    }
    const warnings = await start([endpoint(options)], [DraftResolver, FeedResolver]);
    expect([placesIn(warnings), await ask(DRAFT)]).toEqual([places, outcome]);
  });

  test.each([
    ['APP_GUARD', [GLOBAL_GUARD], undefined],
    ['useGlobalGuards', [], (app) => app.useGlobalGuards(app.get(VkLaunchGuard))],
  ])('a gateway under %s alone gets one before Nest 12', async (_, providers, prepare) => {
    const warnings = await start([], [gateway(), ...providers], [], prepare);
    expect(placesIn(warnings)).toEqual(NEST < 12 ? [['ChatGateway.say']] : []);
    for (const text of warnings) expect(text).toContain('@UseGuards(VkLaunchGuard)');
  });

  test('every place is in one warning, with two registrations and two endpoints too', async () => {
    const second = VkAuthModule.forRoot({ ...OTHER_APP, isGlobal: false });
    const warnings = await start(
      [second, endpoint(), endpoint({ path: '/second' })],
      [resolver({ onField: [Guard()] }), gateway(), GLOBAL_GUARD],
    );
    expect(placesIn(warnings).map((places) => places.sort())).toEqual([
      [...(NEST < 12 ? ['ChatGateway.say'] : []), 'PostResolver.draft', 'PostResolver.reference'],
    ]);
  });

  const open = () => [VkPublic()];
  test.each([
    ['field guards', FIELD_GUARDS, () => [resolver({ onField: [Guard()] }), GLOBAL_GUARD]],
    ['a public reference', {}, () => [resolver({ onReference: open() }), GLOBAL_GUARD]],
    ['a public field', {}, () => [resolver({ onField: [Guard(), VkPublic()] })]],
    ['a guarded class', {}, () => [resolver({ onClass: [Guard()], onReference: open() })]],
    ['no guard', {}, () => [resolver(), gateway()]],
    ['a guarded gateway', FIELD_GUARDS, () => [resolver(), gateway(Guard()), GLOBAL_GUARD]],
    ['a public gateway', FIELD_GUARDS, () => [resolver(), gateway(VkPublic()), GLOBAL_GUARD]],
  ])('an app with %s gets none', async (_, options, providers) => {
    expect(await start([endpoint(options)], providers())).toEqual([]);
  });
});

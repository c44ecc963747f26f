import { ApolloDriver, ApolloFederationDriver } from '@nestjs/apollo';
import { UseGuards, UseInterceptors } from '@nestjs/common';
import {
  GraphQLModule,
  Query,
  ResolveField,
  ResolveReference,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import { MercuriusDriver } from '@nestjs/mercurius';
import { VkAuthModule, VkLaunch, VkLaunchGuard, VkOptional, VkPublic } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD, headersOf, slow } from '../support/apps.js';
import { connect, outcomeOf, post } from '../support/graphql-client.js';
import { APP, launch } from '../support/launches.js';

const typeDefs = `
  type Query { guarded: [Post] optional: Post open: Post forgotten: Post bound: Int lone: Int }
  type Subscription { guarded: Post open: Post }
  type Post { next: Post viewer: Int maybe: Int nobody: Int boundMaybe: Int }`;

async function* once(value) {
  yield value;
}

@Resolver('Post')
class PostResolver {
  constructor() {
    this.bound = this.bound.bind(this);
    this.boundMaybe = this.boundMaybe.bind(this);
  }

  @Query()
  @UseGuards(VkLaunchGuard)
  @UseInterceptors(slow)
  guarded() {
    return [{ next: {} }];
  }

  @Query()
  @UseGuards(VkLaunchGuard)
  @VkOptional()
  optional() {
    return {};
  }

  @Query()
  @UseGuards(VkLaunchGuard)
  @VkPublic()
  open() {
    return {};
  }

  @Query()
  forgotten() {
    return {};
  }

  @Query()
  @VkOptional()
  lone(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @Query()
  @UseGuards(VkLaunchGuard)
  bound(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @Subscription('guarded')
  @UseGuards(VkLaunchGuard)
  onGuarded() {
    return once({ guarded: {} });
  }

  @Subscription('open')
  @UseGuards(VkLaunchGuard)
  @VkPublic()
  onOpen() {
    return once({ open: {} });
  }

  @ResolveField()
  viewer(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @ResolveField()
  @VkOptional()
  maybe(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @ResolveField()
  @VkOptional()
  boundMaybe(@VkLaunch('vk_user_id') id) {
    return id;
  }

  @ResolveField()
  @VkPublic()
  nobody(@VkLaunch('vk_user_id') id) {
    return id;
  }
}

let server;
const ask = async (...args) => outcomeOf(await post(server, ...args));
const start = async (adapter, options, providers) =>
  (server = await boot(
    { imports: [VkAuthModule.forRoot(APP), GraphQLModule.forRoot(options)], providers },
    { adapter },
  ));

describe.each([
  ['Apollo', 'express', { driver: ApolloDriver, subscriptions: { 'graphql-ws': true } }],
  ['Mercurius', 'fastify', { driver: MercuriusDriver, subscription: true }],
  ['Mercurius with JIT', 'fastify', { driver: MercuriusDriver, subscription: true, jit: 1 }],
])('%s, with no field guards', (_, adapter, options) => {
  beforeAll(() => start(adapter, { ...options, typeDefs }, [PostResolver]));
  afterAll(() => server.close());

  const ids = [1, 2, 3, 4, 5];
  const users = ids.map((id) => launch({ vk_user_id: id }));

  test("a field gets its own query's launch, at any depth", async () => {
    const query = '{ a: guarded { viewer maybe nobody next { viewer } } }';
    expect(await Promise.all(users.map((user) => ask(query, user)))).toEqual(
      ids.map((id) => [{ viewer: id, maybe: id, nobody: null, next: { viewer: id } }]),
    );
    expect(await ask('{ optional { viewer } }', launch())).toEqual({ viewer: 42 });
  });

  test("and its own subscription's", async () => {
    const subscribe = (user, field) => connect(server, headersOf(user))(`${field} { viewer }`);
    expect(await Promise.all(users.map((user) => subscribe(user, 'guarded')))).toEqual(
      ids.map((viewer) => ({ viewer })),
    );
    expect(await subscribe(launch(), 'open')).toContain('PostResolver.viewer');
  });

  test.each([
    ['a public query', '{ guarded { viewer } open { viewer } }', launch()],
    ['a public query with the name of a guarded one', '{ guarded: open { viewer } }', launch()],
    ['an anonymous query', '{ optional { viewer } }', undefined],
  ])('under %s it throws, with remedies that work there', async (_, query, caller) => {
    expect(await ask(query, caller)).toMatch(
      /PostResolver\.viewer.*@VkOptional\(\).*fieldResolverEnhancers/,
    );
  });

  test('unless the field is optional or public', async () => {
    const nothing = { maybe: null, nobody: null, boundMaybe: null };
    expect(await ask('{ open { maybe nobody boundMaybe } }', launch())).toEqual(nothing);
    expect(await ask('{ optional { maybe nobody boundMaybe } }')).toEqual(nothing);
  });

  test('a forgotten guard still throws', async () => {
    expect(await ask('{ guarded { viewer } forgotten { maybe } }', launch())).toMatch(
      /PostResolver\.maybe.*@UseGuards\(VkLaunchGuard\) to the query/,
    );
    expect(await ask('{ guarded { viewer } lone }', launch())).toContain('PostResolver.lone');
  });

  test('a method bound in its constructor gets the launch', async () => {
    expect([await ask('{ bound }', launch()), await ask('{ bound }')]).toEqual([
      42,
      'VK_LAUNCH_INVALID',
    ]);
  });
});

test('references that share one _entities field each get their own caller', async () => {
  function referenceTo(type, Policy) {
    @Resolver(type)
    class ReferenceResolver {
      @ResolveReference()
      @Policy()
      @UseInterceptors(slow)
      reference(@VkLaunch('vk_user_id') viewer) {
        return { __typename: type, viewer };
      }
    }
    return ReferenceResolver;
  }
  const entity = (name) => `type ${name} @key(fields: "id") { id: Int viewer: Int }`;
  await start(
    'express',
    {
      driver: ApolloFederationDriver,
      typeDefs: `type Query { none: Int } ${entity('A')} ${entity('B')}`,
      fieldResolverEnhancers: ['guards', 'interceptors'],
    },
    [referenceTo('A', UseGuards), referenceTo('B', VkPublic), GLOBAL_GUARD],
  );
  const query = `{ _entities(representations: [{ __typename: "A", id: 1 }, { __typename: "B", id: 1 }]) {
    ... on A { viewer } ... on B { viewer } } }`;
  const outcome = await ask(query, launch());
  await server.close();
  expect(outcome).toEqual([{ viewer: 42 }, { viewer: null }]);
});

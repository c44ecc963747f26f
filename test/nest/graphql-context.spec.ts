import { ApolloDriver } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Context, GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { MercuriusDriver } from '@nestjs/mercurius';
import { VkAuthModule, VkPublic } from 'nestjs-vk-auth';
import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { boot, GLOBAL_GUARD, headersOf } from '../support/apps.js';
import { AppResolver } from '../support/graphql-app.js';
import { connect, outcomeOf, post } from '../support/graphql-client.js';
import { APP, INVALID, launch } from '../support/launches.js';
import { NEST } from '../support/nest-version.js';

@Resolver()
class DatabaseResolver {
  @Query(() => String)
  @VkPublic()
  db(@Context() context) {
    return context.db;
  }

  @Query(() => String, { nullable: true })
  @VkPublic()
  swap(@Context() context) {
    const { left } = context;
    context.left = 'behind';
    return left;
  }
}

class Services {
  db = 'shared';
}

// Holds a call between its context and the launch guard, so that the next one overtakes it.
const SLOW_GUARD = { provide: APP_GUARD, useValue: { canActivate: () => sleep(40, true) } };

const always = (shared) => () => shared;
const CONTEXTS = {
  'an object': () => ({ db: 'shared' }),
  'a frozen object': () => Object.freeze({ db: 'shared' }),
  'an instance': () => new Services(),
  'a function that returns one object': () => always({ db: 'shared' }),
  'an async function that does': () => always(Promise.resolve({ db: 'shared' })),
  'a promise': () => Promise.resolve({ db: 'shared' }),
  'a function that returns one frozen object': () => always(Object.freeze({ db: 'shared' })),
  'an async function that writes each call into one object, and then waits': () => {
    const shared = { db: 'shared' };
    return async (source) => {
      shared.req = source.req ?? source;
      await sleep(10);
      return shared;
    };
  },
  'a function that returns one instance': () => always(new Services()),
  "a function that keeps its first caller's request": () => {
    const shared = { db: 'shared' };
    return (source) => ((shared.req ??= source.req ?? source), shared);
  },
  'a function that writes each call into one object': () => {
    const shared = { db: 'shared' };
    return ({ connectionParams, ...rest }) =>
      Object.assign(shared, connectionParams ? { connectionParams } : { req: rest.req });
  },
};

// The subscriptions get the same context, through each driver's own option.
const forSockets = (context) => (typeof context === 'function' ? context : () => context);
const DRIVERS = [
  [
    'Apollo on Express',
    'express',
    () => ({ driver: ApolloDriver, subscriptions: { 'graphql-ws': true } }),
  ],
  [
    'Apollo on Fastify',
    'fastify',
    () => ({ driver: ApolloDriver, subscriptions: { 'graphql-ws': true } }),
  ],
  [
    'Mercurius',
    'fastify',
    (context) => ({
      driver: MercuriusDriver,
      subscription: { context: forSockets(context), fullWsTransport: true },
    }),
  ],
];

const auth = () => VkAuthModule.forRoot(APP);
const later = (driver, options) =>
  GraphQLModule.forRootAsync({ driver, useFactory: () => sleep(20, options) });
function nested(module) {
  @Module({ imports: [module] })
  class NestedModule {}
  return NestedModule;
}
const ORDERS = {
  'imported first': (options) => [auth(), GraphQLModule.forRoot(options)],
  'imported last': (options) => [GraphQLModule.forRoot(options), auth()],
  'with forRootAsync': ({ driver, ...options }) => [nested(later(driver, options)), auth()],
};

let server;
afterEach(() => server.close());

async function start(adapter, options, order = 'imported last', first = []) {
  const imports = ORDERS[order](Object.freeze({ autoSchemaFile: true, ...options }));
  const providers = [...first, AppResolver, DatabaseResolver, GLOBAL_GUARD];
  server = await boot({ imports, providers }, { adapter });
}

const user = (id) => (id ? launch({ vk_user_id: id }) : undefined);
const refusalAsZero = (outcome) =>
  outcome === INVALID.errorCode || outcome === INVALID.message ? 0 : outcome;

async function expectEachToBeThemselves() {
  const ask = async (id, field) => outcomeOf(await post(server, `{ ${field} }`, user(id)));
  const overSocket = (id, kind) => connect(server, headersOf(user(id)))('guarded', kind);
  const ids = [1, 2, 0, 3, 0];
  for (const call of [
    (id) => ask(id, 'slow'),
    (id) => overSocket(id, 'subscription'),
    (id) => overSocket(id, 'query'),
    (id) => ask(id, 'guarded'),
  ]) {
    expect((await Promise.all(ids.map(call))).map(refusalAsZero)).toEqual(ids);
    for (const id of ids) expect(refusalAsZero(await call(id))).toBe(id);
  }
  expect(await ask(0, 'db')).toBe('shared');
}

describe.each(DRIVERS)('%s', (_, adapter, optionsFor) => {
  test.each(Object.keys(CONTEXTS))('callers stay apart when the context is %s', async (name) => {
    const context = CONTEXTS[name]();
    await start(adapter, { ...optionsFor(context), context });
    await expectEachToBeThemselves();
  });

  test.each([
    ['in its context function', 30, []],
    ['in a guard', 0, [SLOW_GUARD]],
    ['in a guard, while the next waits in its context function', 0, [SLOW_GUARD], 80],
  ])(
    'the first caller does not become the next when it waits %s',
    async (_, wait, guards, nextWait = wait) => {
      const shared = {};
      const isCalled = new EventEmitter();
      const context = async (source, reply) => {
        const isFirst = !shared.req;
        Object.assign(shared, { req: source.req ?? source }, reply?.request && { reply });
        isCalled.emit('now');
        await sleep(isFirst ? wait : nextWait);
        return shared;
      };
      await start(adapter, { ...optionsFor(context), context }, undefined, guards);
      const anonymous = post(server, '{ guarded }');
      await once(isCalled, 'now');
      const replies = await Promise.all([anonymous, post(server, '{ guarded }', user(2))]);
      expect(replies.map(outcomeOf)).toEqual([INVALID.errorCode, 2]);
    },
  );

  test('what the first call leaves in a shared context reaches no other', async () => {
    const context = always({});
    await start(adapter, { ...optionsFor(context), context });
    for (let i = 0; i < 3; i++) expect(outcomeOf(await post(server, '{ swap }'))).toBeNull();
  });

  test.each(Object.keys(ORDERS))('callers stay apart with the module %s', async (order) => {
    const context = { db: 'shared' };
    await start(adapter, { ...optionsFor(context), context }, order);
    expect(await connect(server, headersOf(user(9)))('guarded')).toBe(9);
    await expectEachToBeThemselves();
    expect(context).toEqual({ db: 'shared' });
  });
});

// Nest 12's driver copies every context itself, and a copy has no private fields.
(NEST < 12 ? test : test.skip)(
  "a context of the app's own class keeps its private fields",
  async () => {
    class OwnContext {
      #db = 'own';
      get db() {
        return this.#db;
      }
    }
    await start('fastify', { driver: MercuriusDriver, context: () => new OwnContext() });
    expect(await post(server, '{ db guarded }', launch())).toEqual({
      data: { db: 'own', guarded: 42 },
    });
  },
);

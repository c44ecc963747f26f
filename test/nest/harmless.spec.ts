// Each app here is booted twice, with the module and without it, and must behave the same.
import { ApolloDriver } from '@nestjs/apollo';
import { Body, Controller, Get, Post, Req } from '@nestjs/common';
import { Context, GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { MercuriusDriver } from '@nestjs/mercurius';
import { VkAuthModule } from 'nestjs-vk-auth';
import request from 'supertest';
import { ADAPTERS, boot } from '../support/apps.js';
import { connect, post } from '../support/graphql-client.js';
import { APP, launch } from '../support/launches.js';

async function withAndWithout(metadataOf, adapter, observe) {
  const seen = [];
  for (const extra of [[VkAuthModule.forRoot({ ...APP, loadUser: () => 'ours' })], []]) {
    const { imports = [], ...rest } = metadataOf();
    const server = await boot({ imports: [...extra, ...imports], ...rest }, { adapter });
    try {
      seen.push([await observe(server), server.logged('warn'), server.logged('error').length]);
    } finally {
      await server.close();
    }
  }
  return seen;
}

test.each(ADAPTERS)('an HTTP app on %s', async (adapter) => {
  @Controller()
  class EchoController {
    @Post()
    echo(@Req() req, @Body() body) {
      return { body, user: req.user, members: Reflect.ownKeys(req).map(String) };
    }

    @Get()
    fail() {
      throw new Error('own');
    }
  }
  const [ours, plain] = await withAndWithout(
    () => ({ controllers: [EchoController] }),
    adapter,
    async (server) => {
      const send = () => request(server.url).post('/').set('authorization', launch().authorization);
      const replies = [
        await send().send({ a: 1 }),
        await send().type('form').send('a=1&a=2'),
        await server.get('/'),
        await server.get('/missing'),
      ];
      return replies.map(({ status, body, headers }) => [status, body, Object.keys(headers)]);
    },
  );
  expect(ours).toEqual(plain);
  expect(ours[0].map(([status]) => status)).toEqual([201, 201, 500, 404]);
});

const made = new WeakSet();
const own = (context) => (made.add(context), context);

@Resolver()
class ContextResolver {
  @Query(() => String)
  look(@Context() context) {
    if (context.req) context.req.user = 'signed in later';
    const { user, hidden, db } = context;
    const symbols = Object.getOwnPropertySymbols(context).map(String);
    return JSON.stringify({ user, hidden, db, symbols, isOwn: made.has(context) });
  }
}

class Session {
  #db = 'private';
  get db() {
    return this.#db;
  }
}

const CONTEXTS = {
  'a getter': (source) => {
    const req = source.req ?? source;
    return own({
      req,
      get user() {
        return req.user;
      },
    });
  },
  'a getter that throws': () =>
    own({
      get tenant() {
        throw new Error('no tenant');
      },
    }),
  'a hidden member': () => own(Object.defineProperty({}, 'hidden', { value: 'there' })),
  'private fields': () => own(new Session()),
  'an async function': async () => own({ db: 'later' }),
  nothing: () => undefined,
};

describe.each([
  ['Apollo', 'express', () => ({ driver: ApolloDriver, subscriptions: { 'graphql-ws': true } })],
  [
    'Mercurius',
    'fastify',
    (context) => ({ driver: MercuriusDriver, subscription: { context, fullWsTransport: true } }),
  ],
])('a GraphQL app on %s, whose context has', (_, adapter, optionsFor) => {
  test.each(Object.entries(CONTEXTS))('%s', async (name, context) => {
    const options = () => ({ autoSchemaFile: true, context, ...optionsFor(context) });
    const [ours, plain] = await withAndWithout(
      () => ({ imports: [GraphQLModule.forRoot(options())], providers: [ContextResolver] }),
      adapter,
      async (server) => {
        const overHttp = () => post(server, '{ look }', launch());
        const seen = [await overHttp(), await overHttp()];
        // The drivers themselves read every getter for a socket, and then close it.
        if (name === 'a getter that throws') return seen;
        const overSocket = connect(server, {});
        return [...seen, ...(await Promise.all([1, 2].map(() => overSocket('look', 'query'))))];
      },
    );
    expect(ours).toEqual(plain);
  });
});

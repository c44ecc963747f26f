import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { MercuriusDriver } from '@nestjs/mercurius';
import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { headersOf } from '../support/apps.js';
import { bootGraphql } from '../support/graphql-app.js';
import * as client from '../support/graphql-client.js';
import { NEST } from '../support/nest-version.js';
import { forged, HOUR, INVALID, launch, member, pairsOf, setClock } from '../support/launches.js';
import { ROUTE_TABLE } from '../support/route-table.js';

const apollo = { driver: ApolloDriver, subscriptions: { 'graphql-ws': true } };
const mercurius = { driver: MercuriusDriver, subscription: true };

let server;
const post = (...args) => client.post(server, ...args);
const connect = (...args) => client.connect(server, ...args);
const { outcomeOf } = client;

const TEXTS = {
  VK_LAUNCH_INVALID: INVALID.message,
  VK_LAUNCH_EXPIRED: INVALID.message,
  VK_ROLE_REQUIRED: 'A role in the VK community is required',
};

describe.each([
  ['Apollo on Express', 'express', apollo],
  ['Apollo on Fastify', 'fastify', apollo],
  [
    'Apollo with its own context',
    'express',
    { ...apollo, context: ({ req, res }) => ({ req, res }) },
  ],
  [
    'Apollo with the upgrade request as req',
    'express',
    {
      ...apollo,
      context: ({ req, extra, connectionParams }) => ({
        req: req ?? extra.request,
        connectionParams,
      }),
    },
  ],
  ['Mercurius', 'fastify', mercurius],
  ['Mercurius with JIT', 'fastify', { ...mercurius, jit: 1 }],
])('%s', (_, adapter, options) => {
  // Mercurius 14 tells a refused subscriber the text alone.
  const told = (outcome) =>
    (NEST === 10 && options.driver === MercuriusDriver && TEXTS[outcome]) || outcome;

  beforeAll(async () => {
    server = await bootGraphql(adapter, options);
  });
  afterAll(() => server.close());

  test('queries and subscriptions follow the route table', async () => {
    for (const { route, caller, launch, outcome } of ROUTE_TABLE) {
      const query = outcomeOf(await post(`{ ${route} }`, launch));
      const subscription = await connect(launch && { Authorization: launch.authorization })(route);
      expect({ route, caller, query, subscription }).toEqual({
        route,
        caller,
        query: outcome,
        subscription: told(outcome),
      });
    }
  });

  test('a mutation compares its argument with the community', async () => {
    const edit = async (args) =>
      outcomeOf(await post(`mutation { edit${args} }`, member('admin', 7)));
    expect(await edit('(groupId: 7)')).toBe(7);
    expect(await edit('(groupId: 8)')).toBe('VK_ROLE_REQUIRED');
    expect(await edit('')).toBe('VK_ROLE_REQUIRED');
  });

  test('a dotted groupParam leads into an input', async () => {
    const publish = async (args) =>
      outcomeOf(await post(`mutation { publish${args} }`, member('admin', 7)));
    expect(await publish('(input: { groupId: 7 })')).toBe(7);
    for (const args of ['(input: { groupId: 8 })', '(input: {})', '(input: null)', '']) {
      expect(await publish(args)).toBe('VK_ROLE_REQUIRED');
    }
  });

  test('public and guarded fields do not affect each other, and a request is verified once', async () => {
    const query = '{ a: open guarded b: open post { title viewer } }';
    const verify = jest.spyOn(server.app.get(VkMiniAppAuthenticator), 'verify');
    expect(await post(query, launch())).toEqual({
      data: { a: null, guarded: 42, b: null, post: { title: 'Hello', viewer: 42 } },
    });
    expect(verify).toHaveBeenCalledTimes(1);
    const { data, errors } = await post(query, forged());
    expect(data).toEqual({
      a: null,
      guarded: null,
      b: null,
      post: { title: 'Hello', viewer: null },
    });
    expect(errors.map(({ path }) => path.join('.')).sort()).toEqual(['guarded', 'post.viewer']);
    expect(JSON.stringify(errors)).not.toContain('bad_signature');
  });

  test('concurrent users each get their own launch', async () => {
    const ids = Array.from({ length: 20 }, (_, i) => i + 1);
    const users = ids.map((id) => launch({ vk_user_id: id }));
    const results = await Promise.all(users.map((user) => post('{ slow post { viewer } }', user)));
    expect(results).toEqual(ids.map((id) => ({ data: { slow: id, post: { viewer: id } } })));
    expect(await Promise.all(users.map((user) => connect(headersOf(user))('guarded')))).toEqual(
      ids,
    );
  });

  test('a subscription reads the connection parameter, else the upgrade header', async () => {
    const header = headersOf(launch({ vk_user_id: 1 }));
    expect(await connect(undefined, header)('guarded')).toBe(1);
    expect(await connect({ AUTHORIZATION: pairsOf(launch().query) }, header)('guarded')).toBe(42);
    expect(await connect(headersOf(forged()), header)('guarded')).toBe(told('VK_LAUNCH_INVALID'));
  });

  test('a launch expires on an open socket', async () => {
    const subscribe = connect(headersOf(launch()));
    expect(await subscribe('guarded')).toBe(42);
    setClock(Date.now() + 2 * HOUR);
    expect(await subscribe('guarded')).toBe(told('VK_LAUNCH_EXPIRED'));
  });

  test('connection parameters cannot pose as verified params', async () => {
    const { params } = launch();
    const result = { ok: true, params };
    const subscribe = connect({ ...result, vkLaunch: params, req: result, authorization: result });
    expect(await subscribe('guarded')).toBe(told('VK_LAUNCH_INVALID'));
    expect(await subscribe('open')).toBeNull();
  });
});

describe('other set-ups', () => {
  afterEach(() => server.close());

  test("with getCredential, one field's launch does not serve another", async () => {
    const getCredential = (context) =>
      context.getArgByIndex(3).path.key === 'mine' ? launch().query : null;
    server = await bootGraphql('express', apollo, { getCredential });
    expect((await post('{ mine: guarded other: guarded }')).data).toEqual({
      mine: 42,
      other: null,
    });
  });

  test('a field resolver that Nest runs no guard on gets no launch', async () => {
    server = await bootGraphql('express', { ...apollo, fieldResolverEnhancers: [] });
    const { data, errors } = await post('{ guarded post { viewer } }', launch());
    expect(data).toEqual({ guarded: 42, post: { viewer: null } });
    expect(errors[0].message).toContain('VkLaunchGuard');
  });
});

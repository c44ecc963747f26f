import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { CACHE_MANAGER, CacheModule } from '@nestjs/cache-manager';
import * as common from '@nestjs/common';
import * as core from '@nestjs/core';
import { VkAuthModule, VkLaunch, VkLaunchGuard } from 'nestjs-vk-auth';
import request from 'supertest';
import { ADAPTERS, boot, headersOf } from '../support/apps.js';
import { bootGraphql } from '../support/graphql-app.js';
import { APP, expired, EXPIRED, forged, INVALID, launch } from '../support/launches.js';
import { examplesOf } from '../support/recipes.js';

const { All, Controller, Get, UseGuards } = common;

// The throttler and nestjs-pino call require() on Nest, which Jest can do by itself only from Node 24.9.
jest.doMock('@nestjs/common', () => common);
jest.doMock('@nestjs/core', () => core);

const recipe = examplesOf('docs/recipes.md');

let calls;
beforeEach(() => void (calls = 0));

@Controller('ping')
@UseGuards(VkLaunchGuard)
class PingController {
  @Get()
  ping() {}

  @All('me')
  me(@VkLaunch('vk_user_id') id) {
    return { id, call: ++calls };
  }
}

const imports = [VkAuthModule.forRoot(APP)];
const controllers = [PingController];
// nestjs-pino keeps its first output for the whole process.
const pinoOutput = { write() {} };
let server;
afterEach(() => server.close());

test.each(ADAPTERS)('the launch in the query or the body, on %s', async (adapter) => {
  const { getCredential } = await recipe('get-credential');
  server = await boot(
    { imports: [VkAuthModule.forRoot({ ...APP, getCredential })], controllers },
    { adapter },
  );
  const inQuery = ({ query }) => server.get(`/ping?launch=${encodeURIComponent(`?${query}`)}`);
  await inQuery(launch()).expect(200);
  await inQuery(forged()).expect(401);
  await request(server.url).put('/ping/me').send({ launch: launch().query }).expect(200);
  await server.get('/ping', launch()).expect(200);
  await server.get('/ping').expect(401);
});

test('cache by user', async () => {
  const { UserCacheInterceptor } = await recipe('user-cache');
  const providers = [{ provide: core.APP_INTERCEPTOR, useClass: UserCacheInterceptor }];
  server = await boot({ imports: [...imports, CacheModule.register()], controllers, providers });
  const user = launch();
  await server.get('/ping/me', user).expect({ id: 42, call: 1 });
  await server.get('/ping/me', launch({ vk_user_id: 7 })).expect({ id: 7, call: 2 });
  await server.get('/ping/me', launch({ vk_group_id: 7 })).expect({ id: 42, call: 3 });
  await server.get('/ping/me', user).expect({ id: 42, call: 1 });
  expect(JSON.stringify([...server.app.get(CACHE_MANAGER).stores[0].store.keys()])).not.toContain(
    user.params.sign,
  );
});

test.each(ADAPTERS)("keep the launch out of pino's log, on %s", async (adapter) => {
  const { pinoHttp } = await recipe('logging');
  const { LoggerModule } = await import('nestjs-pino');
  const logger = LoggerModule.forRoot({ pinoHttp: [pinoHttp, pinoOutput] });
  server = await boot({ imports: [...imports, logger], controllers }, { adapter });
  const logged = new Promise((write) => (pinoOutput.write = write));
  const user = launch();
  await server
    .get(`/ping?${user.query}`, user)
    .set('Referer', `https://app.example/?${user.query}`)
    .expect(200);
  expect(await logged).not.toContain(user.params.sign);
  expect(JSON.parse(await logged).vkUserId).toBe(42);
});

test('rate-limit by user', async () => {
  const { throttling } = await recipe('throttling');
  const { ThrottlerGuard } = await import('@nestjs/throttler');
  const providers = [{ provide: core.APP_GUARD, useClass: ThrottlerGuard }];
  const metadata = { imports: [throttling], controllers, providers };
  server = await bootGraphql('express', { driver: ApolloDriver }, {}, metadata);
  const graphql = request(server.url).post('/graphql').set(headersOf(launch()));
  expect((await graphql.send({ query: '{ guarded }' })).body.errors).toBeUndefined();
  await server.get('/ping', forged()).expect(401);
  for (let i = 0; i < 20; i++) await server.get('/ping', launch({ vk_ref: `${i}` })).expect(200);
  await server.get('/ping', launch()).expect(429);
  await server.get('/ping', launch({ vk_user_id: 7 })).expect(200);
});

test('rate-limit an anonymous IPv6 caller by their network', async () => {
  const { ThrottlerGuard } = await import('@nestjs/throttler');
  @Controller('news')
  @UseGuards(ThrottlerGuard)
  class NewsController {
    @Get()
    news() {}
  }
  const { throttling } = await recipe('throttling');
  server = await boot(
    { imports: [...imports, throttling], controllers: [NewsController] },
    { prepare: (app) => app.set('trust proxy', '127.0.0.1') },
  );
  const from = (address) => server.get('/news').set('X-Forwarded-For', address);
  for (let i = 1; i <= 20; i++) await from(`2001:db8:0:1::${i}`).expect(200);
  await from('2001:db8:0:1::21').expect(429);
  await from('2001:db8:0:2::1').expect(200);
});

test("Swagger's Authorize button", async () => {
  const { setUpSwagger } = await recipe('swagger');
  server = await boot({ imports, controllers }, { prepare: setUpSwagger });
  const { body } = await server.get('/docs-json');
  expect(body.security).toEqual([{ bearer: [] }]);
  expect(body.components.securitySchemes.bearer).toMatchObject({ type: 'http', scheme: 'bearer' });
  await server.get('/ping').auth(launch().query, { type: 'bearer' }).expect(200);
});

test.each([
  [APP.appSecret, 200],
  [undefined, 401],
])(
  'rotate the key: with the old key %s, its launches get %d',
  async (VK_APP_SECRET_OLD, status) => {
    const { appsOf } = await recipe('rotation');
    const env = { VK_APP_ID: String(APP.appId), VK_APP_SECRET: 'new-key', VK_APP_SECRET_OLD };
    server = await boot({ imports: [VkAuthModule.forRoot({ apps: appsOf(env) })], controllers });
    await server.get('/ping', launch({}, { ...APP, appSecret: 'new-key' })).expect(200);
    await server.get('/ping', launch()).expect(status);
  },
);

test('count refusals by reason', async () => {
  const { RefusalCounter, refusals } = await recipe('refusal-counter');
  const providers = [{ provide: core.APP_FILTER, useClass: RefusalCounter }];
  server = await bootGraphql('express', { driver: ApolloDriver }, {}, { controllers, providers });
  await server.get('/ping').expect(401, INVALID).expect('WWW-Authenticate', 'Bearer');
  await server.get('/ping', expired()).expect(401, EXPIRED);
  await server.get('/ping', launch()).expect(200);
  const { body } = await request(server.url).post('/graphql').send({ query: '{ guarded }' });
  expect(body.errors[0].extensions.errorCode).toBe('VK_LAUNCH_INVALID');
  expect(Object.fromEntries(refusals)).toEqual({ missing: 2, expired: 1 });
});

import { resolve } from 'node:path';
import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import * as common from '@nestjs/common';
import * as core from '@nestjs/core';
import { VkAuthModule, VkLaunchGuard } from 'nestjs-vk-auth';
import request from 'supertest';
import { boot } from './support/apps.js';
import { writeExamples } from './support/examples.js';
import { bootGraphql } from './support/graphql-app.js';
import { APP, expired, EXPIRED, forged, INVALID, launch } from './support/launches.js';

const { Controller, Get, UseGuards } = common;

// The throttler calls require() on Nest, which Jest can do by itself only from Node 24.9.
jest.doMock('@nestjs/common', () => common);
jest.doMock('@nestjs/core', () => core);

writeExamples('docs/recipes.md', 'build/recipes');
const recipe = (name) => import(resolve(`build/recipes/${name}.ts`));

@Controller('ping')
@UseGuards(VkLaunchGuard)
class PingController {
  @Get()
  ping() {}
}

const imports = [VkAuthModule.forRoot(APP)];
const controllers = [PingController];
let server;
afterEach(() => server.close());

test("find or create the user's record", async () => {
  const { Users, ProfileController } = await recipe('users');
  const table = new Map();
  const upsert = async (vkId) =>
    table.get(vkId) ?? table.set(vkId, { id: table.size + 1, vkId }).get(vkId);
  server = await boot({
    imports,
    controllers: [ProfileController],
    providers: [{ provide: Users, useValue: { upsert } }],
  });
  await server.get('/profile', launch()).expect({ id: 1, vkId: 42 });
  await server.get('/profile', launch({ vk_user_id: 7 })).expect({ id: 2, vkId: 7 });
  await server.get('/profile', launch()).expect({ id: 1, vkId: 42 });
  await server.get('/profile', forged({ vk_user_id: 8 })).expect(401);
  expect(table.size).toBe(2);
});

test('rate-limit by user', async () => {
  const { ThrottlingModule } = await recipe('throttling');
  server = await boot({ imports: [...imports, ThrottlingModule], controllers });
  await server.get('/ping', forged()).expect(401);
  for (let i = 0; i < 20; i++) await server.get('/ping', launch({ vk_ref: `${i}` })).expect(200);
  await server.get('/ping', launch()).expect(429);
  await server.get('/ping', launch({ vk_user_id: 7 })).expect(200);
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
    const { vkAuth } = await recipe('rotation');
    const env = { VK_APP_ID: String(APP.appId), VK_APP_SECRET: 'new-key', VK_APP_SECRET_OLD };
    server = await boot({ imports: [vkAuth(env)], controllers });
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

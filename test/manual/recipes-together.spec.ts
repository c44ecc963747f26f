import { jest } from '@jest/globals';
import { CacheModule } from '@nestjs/cache-manager';
import * as common from '@nestjs/common';
import * as core from '@nestjs/core';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { VkGroupRole, VkLaunch, VkOptional, VkPublic } from 'nestjs-vk-auth';
import request from 'supertest';
import { DataSource } from 'typeorm';
import { ADAPTERS, boot, headersOf } from '../support/apps.js';
import { runCli } from '../support/cli.js';
import { APP, APP_ENV, expired, forged, launch, member } from '../support/launches.js';
import { examplesOf } from '../support/recipes.js';
import { notify, shopModules, times } from '../support/shop.js';

const { Controller, Get, Req, UseGuards } = common;

// The throttler and nestjs-pino call require() on Nest, which Jest can do by itself only from Node 24.9.
jest.doMock('@nestjs/common', () => common);
jest.doMock('@nestjs/core', () => core);
const { ThrottlerGuard } = await import('@nestjs/throttler');
const { LoggerModule } = await import('nestjs-pino');

const FOLDER = 'build/recipes/together';
const recipe = examplesOf('docs/recipes.md', FOLDER);
const { AcceptsToken, LaunchOrTokenGuard, SessionController } = await recipe('session');
const { getCredential } = await recipe('get-credential');
const { UserCacheInterceptor } = await recipe('user-cache');
const { pinoHttp } = await recipe('logging');
const { throttling } = await recipe('throttling');
const { setUpSwagger } = await recipe('swagger');
const { appsOf } = await recipe('rotation');
const { RefusalCounter, refusals } = await recipe('refusal-counter');

const OLD_APP = { ...APP, appSecret: 'the-old-key' };
const apps = appsOf({ ...APP_ENV, VK_APP_SECRET_OLD: OLD_APP.appSecret });
const GUARDS = [LaunchOrTokenGuard, ThrottlerGuard];
const bearer = (token) => ({ authorization: `Bearer ${token}` });

// nestjs-pino keeps its first output for the whole process.
let log = '';
const pinoOutput = { write: (line) => (log += line) };

function notesController(guards) {
  @Controller('notes')
  @UseGuards(...guards)
  class NotesController {
    @Get()
    @AcceptsToken()
    notes(@Req() { user }) {
      return { vkId: user.vkId };
    }

    @Get('mistake')
    @AcceptsToken()
    @VkPublic()
    mistake(@Req() { user }) {
      return { vkId: user?.vkId };
    }

    @Get('admin')
    @AcceptsToken()
    @VkGroupRole(['admin'], { groupId: 7 })
    admin() {}

    @Get('optional')
    @VkOptional()
    optional(@VkLaunch('vk_user_id') vkId) {
      return { vkId };
    }

    @Get('public')
    @VkPublic()
    open(@Req() { headers }) {
      return { name: headers['x-name'] };
    }
  }
  return NotesController;
}

describe.each(
  ADAPTERS.flatMap((adapter) => [
    [adapter, '@UseGuards'],
    [adapter, 'APP_GUARD'],
  ]),
)('every recipe beside the shop, on %s with %s', (adapter, binding) => {
  let server, db;
  beforeAll(async () => {
    const { imports, override } = await shopModules(FOLDER, { apps, getCredential });
    const isGlobal = binding === 'APP_GUARD';
    const metadata = {
      imports: [
        ...imports,
        JwtModule.register({ secret: 'own-secret' }),
        CacheModule.register(),
        LoggerModule.forRoot({ pinoHttp: [pinoHttp, pinoOutput] }),
        throttling,
      ],
      controllers: [SessionController, notesController(isGlobal ? [] : GUARDS)],
      providers: [
        ...(isGlobal ? GUARDS : []).map((useClass) => ({ provide: core.APP_GUARD, useClass })),
        { provide: core.APP_INTERCEPTOR, useClass: UserCacheInterceptor },
        { provide: core.APP_FILTER, useClass: RefusalCounter },
      ],
    };
    // Swagger's pages on Fastify need one more package.
    const prepare = adapter === 'express' ? setUpSwagger : undefined;
    server = await boot(metadata, { adapter, override, prepare });
    db = server.app.get(DataSource);
  }, 60_000);
  afterAll(() => server.close());

  const exchange = (caller) => request(server.url).post('/session').set(headersOf(caller));
  const tokenOf = async (vk_user_id) =>
    bearer((await exchange(launch({ vk_user_id })).expect(201)).body.token);
  const CLOSED = ['/notes', '/session', '/profile', '/wallet', '/notes/admin'];

  test('it boots with no warning but that of the embedded database', () => {
    expect(server.logged('warn')).toEqual([expect.stringContaining('DATABASE_URL')]);
  });

  test('no reply reaches another user', async () => {
    for (const vkId of [111, 222, 111, 222]) {
      const [user, token] = [launch({ vk_user_id: vkId }), await tokenOf(vkId)];
      const old = launch({ vk_user_id: vkId }, OLD_APP);
      const replies = [
        ...[user, token, old].flatMap((by) => [
          server.get('/notes', by),
          server.get('/session', by),
        ]),
        server.get('/profile', user),
        server.get('/notes/optional', user),
        server.get(`/notes?launch=${encodeURIComponent(user.query)}`),
      ];
      for (const { body } of await Promise.all(replies)) expect(body.vkId).toBe(vkId);
      await server.get('/notes/optional').expect(200, {});
      await server
        .get('/notes/public')
        .set('x-name', `${vkId}`)
        .expect({ name: `${vkId}` });
    }
    // The cache was at work all along.
    await server.get('/notes', await tokenOf(111)).expect('X-Cache', 'HIT');
  });

  test("a user of Odnoklassniki gets nothing of the VK user's whose id is the same", async () => {
    const onVk = launch({ vk_user_id: 333 });
    const onOk = (fields) => launch({ vk_user_id: 333, ...fields });
    await notify(server.url, { user_id: 333, order_id: 333 });
    const { body: owner } = await server.get('/profile', onVk).expect(200);
    expect((await server.get('/wallet', onVk)).body.coins).toBe(100);

    const namesake = onOk({ vk_client: 'ok', vk_platform: 'mobile_web_ok', vk_ok_user_id: 333 });
    const { body: user } = await server.get('/profile', namesake).expect(200);
    expect(user.id).not.toBe(owner.id);
    expect(user).toMatchObject({ vkId: null, okId: 333 });
    const token = bearer((await exchange(namesake).expect(201)).body.token);
    await server.get('/session', token).expect(200, user);
    await server.get('/profile', onOk({ vk_ok_user_id: 333 })).expect(200, user);
    const empty = { coins: 0, vip: false };
    await server.get('/wallet', namesake).expect(200, { ...empty, test: empty });
    for (const nameless of [{ vk_client: 'ok' }, { vk_platform: 'mobile_web_ok' }]) {
      await server.get('/profile', onOk(nameless)).expect(403, /OK_USER_UNKNOWN/);
    }
  });

  test('no anonymous or forged call passes a closed route', async () => {
    const token = await tokenOf(42);
    const part = (object) => Buffer.from(JSON.stringify(object)).toString('base64url');
    const claims = { vkId: 42, okId: null };
    const signedWith = (secret, options) => new JwtService({ secret }).sign(claims, options);
    const intruders = [
      undefined,
      forged(),
      expired(),
      bearer(signedWith(APP.appSecret)),
      bearer(signedWith('own-secret', { expiresIn: -1 })),
      bearer(`${part({ alg: 'none' })}.${part(claims)}.`),
    ];
    refusals.clear();
    for (const path of CLOSED) {
      await server.get(path, member('admin', 7)).expect(200);
      for (const intruder of intruders) await server.get(path, intruder).expect(401);
    }
    expect(refusals.get('bad_signature')).toBe(CLOSED.length);
    await server.get('/notes/mistake', token).expect(200, { vkId: 42 });
    await server.get('/notes', bearer(signedWith('own-secret'))).expect(200, { vkId: 42 });
    const nameless = new JwtService({ secret: 'own-secret' }).sign({ sub: '42' });
    await server.get('/notes', bearer(nameless)).expect(403);
    for (const intruder of intruders) await server.get('/notes/mistake', intruder).expect(403);
  });

  test('a token opens only what is marked for it, and gives no role and no new token', async () => {
    const token = await tokenOf(43);
    for (const path of ['/profile', '/wallet', '/notes/admin', '/notes/optional']) {
      await server.get(path, token).expect(401);
    }
    await exchange(token).expect(401);
  });

  test('a ban holds for a launch and a token, whatever is cached', async () => {
    const callers = [launch({ vk_user_id: 44 }), await tokenOf(44)];
    for (const caller of callers) await server.get('/notes', caller).expect(200);
    await db.query('UPDATE users SET banned = true WHERE vk_id = 44');
    for (const caller of callers) {
      for (const path of ['/notes', '/notes/mistake']) await server.get(path, caller).expect(403);
    }
  });

  test('a user has one limit for a launch and a token, and is throttled alone', async () => {
    const callers = [launch({ vk_user_id: 45 }), await tokenOf(45)];
    await times(20, (i) => server.get('/notes', callers[i % 2]).expect(200));
    for (const caller of callers) await server.get('/notes', caller).expect(429);
    await server.get('/notes', await tokenOf(46)).expect(200);
  });

  test('no notification is throttled or cached', async () => {
    const buyer = (i) => 1000 + i;
    await times(50, (i) => notify(server.url, { user_id: buyer(i), order_id: buyer(i) }));
    const wallets = await times(50, (i) => server.get('/wallet', launch({ vk_user_id: buyer(i) })));
    expect(wallets.map(({ body }) => body.coins)).toEqual(Array(50).fill(100));
    const pay = await runCli(['pay', `${server.url}/vk/payments`, 'item=coins_100', '--refund']);
    expect(pay.status).toBe(0);
  });

  test('the log has no launch and no token', async () => {
    log = '';
    const [user, token] = [launch({ vk_user_id: 47 }), await tokenOf(47)];
    await server.get('/notes', token).set('Referer', `https://app.example/?${user.query}`);
    await server.get(`/notes?launch=${encodeURIComponent(user.query)}`).expect(200);
    await server.get('/notes', user).expect(200);
    expect(log).toContain('"vkUserId":47');
    expect(log).not.toContain(user.params.sign);
    expect(log).not.toContain(token.authorization);
  });
});

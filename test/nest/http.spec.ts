import { jest } from '@jest/globals';
import {
  Controller,
  Get,
  Next,
  Post,
  UseGuards,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import {
  getVkLaunch,
  VkAuthModule,
  VkLaunch,
  VkLaunchGuard,
  VkMiniAppAuthenticator,
  type VkLaunchParams,
  VkPublic,
} from 'nestjs-vk-auth';
import request from 'supertest';
import { ADAPTERS, boot } from '../support/apps.js';
import {
  APP,
  base64,
  expired,
  EXPIRED,
  forged,
  future,
  HOUR,
  INVALID,
  launch,
  OTHER_APP,
} from '../support/launches.js';

const seen = [];
const witness = { canActivate: (context) => seen.push(getVkLaunch(context)?.vk_user_id) > 0 };
const interceptor = { intercept: (context, next) => witness.canActivate(context) && next.handle() };

@Controller()
class AppController {
  @Get('me')
  @UseGuards(VkLaunchGuard)
  me(@VkLaunch() params: VkLaunchParams) {
    return params;
  }

  @Get('piped')
  @UseGuards(VkLaunchGuard)
  piped(
    @VkLaunch('vk_user_id', { transform: (id) => id + 1 }) next,
    @VkLaunch({ transform: (params) => params.vk_language }) language,
  ) {
    return { next, language };
  }

  @Get('chain')
  @UseGuards(witness, VkLaunchGuard, witness, VkLaunchGuard)
  @UseInterceptors(interceptor)
  chain(@VkLaunch('vk_user_id') id) {
    return { id };
  }

  @Post('forgotten')
  forgotten(@VkLaunch() params) {
    seen.push(params);
  }
}

describe.each(ADAPTERS)('%s', (adapter) => {
  let server;
  async function start(options = {}) {
    const pipe = new ValidationPipe({
      validateCustomDecorators: true,
      whitelist: true,
      transform: true,
    });
    server = await boot(
      { imports: [VkAuthModule.forRoot({ ...APP, ...options })], controllers: [AppController] },
      { adapter, prepare: (app) => app.useGlobalPipes(pipe) },
    );
    seen.length = 0;
  }
  afterEach(() => server.close());

  test('gives the handler the verified launch, without sign', async () => {
    await start();
    const { query, params } = launch();
    for (const authorization of [`Bearer ?${query}`, base64(query), `VK ${query}`]) {
      const { body } = await server.get('/me', { authorization }).expect(200);
      expect(body).toEqual(JSON.parse(JSON.stringify(params)));
      expect(body).not.toHaveProperty('sign');
    }
    await server.get('/piped', launch()).expect(200, { next: 43, language: 'ru' });
  });

  test('refuses with one body, and another for an expired launch', async () => {
    await start();
    const broken = ['Bearer', '%', '{', 'ÿÿ&ÿ', 'vk_a=%&b', 'A'.repeat(9000)].map(
      (authorization) => ({ authorization }),
    );
    for (const bad of [
      undefined,
      forged(),
      forged({ vk_ts: '1' }),
      future(),
      launch({}, OTHER_APP),
      ...broken,
    ]) {
      await server.get('/me', bad).expect(401, INVALID).expect('WWW-Authenticate', 'Bearer');
    }
    await server.get('/me', expired()).expect(401, EXPIRED).expect('WWW-Authenticate', 'Bearer');
    await server.get(`/me?${launch().query}`).expect(401, INVALID);
  });

  test('exposes WWW-Authenticate to a page for an invalid launch alone, and allows no origin', async () => {
    await start();
    const exposed = 'access-control-expose-headers';
    const origin = 'https://app.example';
    const { headers } = await server.get('/me').set({ origin });
    expect(headers[exposed]).toBe('WWW-Authenticate');
    expect(headers).not.toHaveProperty('access-control-allow-origin');
    expect((await server.get('/me')).headers).not.toHaveProperty(exposed);
    for (const other of [launch(), expired()]) {
      expect((await server.get('/me', other).set({ origin })).headers).not.toHaveProperty(exposed);
    }
  });

  test('verifies once, and shares the params with what runs after it', async () => {
    await start();
    const verify = jest.spyOn(server.app.get(VkMiniAppAuthenticator), 'verify');
    await server.get('/chain', launch()).expect(200, { id: 42 });
    expect(seen).toEqual([undefined, 42, 42]);
    expect(verify).toHaveBeenCalledTimes(1);
  });

  test('a forgotten guard is a 500, and the handler does not run', async () => {
    await start();
    await request(server.url)
      .post('/forgotten')
      .set('authorization', launch().authorization)
      .send({ params: launch().params })
      .expect(500);
    expect(seen).toEqual([]);
    expect(server.logged('error').join()).toMatch(/AppController\.forgotten.*VkLaunchGuard/);
  });

  test('header replaces Authorization', async () => {
    await start({ header: 'X-VK-Launch' });
    await server.get('/me').set('x-vk-LAUNCH', launch().query).expect(200);
    await server.get('/me', launch()).expect(401);
  });

  test('getCredential replaces the look-up', async () => {
    await start({ getCredential: (context) => context.switchToHttp().getRequest().query });
    await server.get(`/me?${launch().query}`).expect(200);
    await server.get(`/me?${launch().query}&vk_user_id=1`).expect(401, INVALID);
    await server.get('/me', launch()).expect(401, INVALID);
  });

  test('getCredential can add a place to the usual one', async () => {
    await start({ getCredential: (context, found) => found ?? context.getArgByIndex(0).query });
    await server.get(`/me?${launch().query}`).expect(200);
    await server.get('/me', launch()).expect(200);
  });

  test('a getCredential that throws refuses, and its error is not logged', async () => {
    await start({ getCredential: (context) => JSON.parse(context.getArgByIndex(0).query.launch) });
    await server.get('/me?launch=private').expect(401, INVALID);
    expect(server.logged('debug')).toEqual([expect.stringContaining('getCredential threw')]);
    expect(server.logged().join()).not.toContain('private');
  });

  test('logs each refusal at debug, with no secret', async () => {
    await start();
    const launches = [forged(), expired(), launch({}, OTHER_APP)];
    for (const bad of launches) await server.get('/me', bad);
    expect(server.logged('debug')).toEqual(
      ['bad_signature', 'expired', 'unknown_app'].map((reason) => expect.stringContaining(reason)),
    );
    for (const secret of [APP.appSecret, ...launches.map(({ params }) => params.sign)]) {
      expect(server.logged().join()).not.toContain(secret);
    }
  });

  test('warns once per cause of a lock-out, and never for a forgery', async () => {
    await start();
    const causes = [
      { vk_platform: 'tv' },
      { vk_language: 'tt' },
      { vk_group_id: '0' },
      { vk_is_app_user: undefined },
      { vk_app_id: 'x' },
      { vk_ts: new Date(Date.now() + 2 * HOUR) },
    ];
    for (const cause of causes) {
      await server.get('/me', forged(cause)).expect(401);
      await server.get('/me', launch(cause, OTHER_APP)).expect(401);
    }
    expect(server.logged('warn')).toEqual([]);
    for (const cause of [...causes, ...causes]) await server.get('/me', launch(cause)).expect(401);
    expect(server.logged('warn')).toEqual([
      expect.stringMatching(/vk_platform.*"tv".*allowUnknownValues/),
      expect.stringMatching(/vk_language.*"tt".*allowUnknownValues/),
      expect.stringMatching(/vk_group_id.*"0".*report/),
      expect.stringContaining('vk_is_app_user is missing'),
      expect.stringMatching(/vk_app_id.*"x"/),
      expect.stringContaining('clock'),
    ]);
  });
});

test("a route that Express's next() leads to is not guarded by the one before it", async () => {
  @Controller()
  class Chain {
    @Get()
    @UseGuards(VkLaunchGuard)
    @VkPublic()
    first(@Next() next) {
      next();
    }

    @Get()
    forgotten(@VkLaunch() params) {
      return { params };
    }
  }
  const server = await boot({ imports: [VkAuthModule.forRoot(APP)], controllers: [Chain] });
  const { status } = await server.get('/');
  await server.close();
  expect(status).toBe(500);
});

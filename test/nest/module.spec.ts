import { inspect } from 'node:util';
import { Controller, Get, Module, UseGuards } from '@nestjs/common';
import { VkAuthModule, VkLaunch, VkLaunchGuard, VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD, SLOW_PROVIDER } from '../support/apps.js';
import { APP, expired, launch, OTHER_APP } from '../support/launches.js';

function feature(path, imports = []) {
  @Controller(path)
  @UseGuards(VkLaunchGuard)
  class FeatureController {
    @Get()
    app(@VkLaunch('vk_app_id') id) {
      return { id };
    }
  }
  @Module({ imports, controllers: [FeatureController], providers: [SLOW_PROVIDER] })
  class FeatureModule {}
  return FeatureModule;
}

const local = (options) =>
  VkAuthModule.forRootAsync({ isGlobal: false, useFactory: () => options });

class Options {
  async createVkAuthOptions() {
    return APP;
  }
}

@Module({
  providers: [Options, { provide: 'KEY', useValue: APP.appSecret }],
  exports: [Options, 'KEY'],
})
class SettingsModule {}

let server;
afterEach(() => server?.close().then(() => (server = undefined)));

const statuses = (path) =>
  Promise.all(
    [APP, OTHER_APP].map(async (app) => (await server.get(path, launch({}, app))).status),
  );

test.each([
  ['forRoot', VkAuthModule.forRoot(APP)],
  [
    'useFactory',
    VkAuthModule.forRootAsync({
      imports: [SettingsModule],
      inject: ['KEY'],
      useFactory: async (appSecret) => ({ appId: String(APP.appId), appSecret }),
    }),
  ],
  ['useClass', VkAuthModule.forRootAsync({ useClass: Options })],
  ['useExisting', VkAuthModule.forRootAsync({ imports: [SettingsModule], useExisting: Options })],
])('%s serves a feature module', async (_, registration) => {
  server = await boot({ imports: [registration, feature('a')] });
  expect(await statuses('/a')).toEqual([200, 401]);
  expect(server.app.get(VkMiniAppAuthenticator).verify(launch().query).ok).toBe(true);
  expect(inspect(server.app.get(VkLaunchGuard), { depth: null })).not.toContain(APP.appSecret);
});

test('with isGlobal: false, each feature module has its own app', async () => {
  server = await boot({ imports: [feature('a', [local(APP)]), feature('b', [local(OTHER_APP)])] });
  expect(await statuses('/a')).toEqual([200, 401]);
  expect(await statuses('/b')).toEqual([401, 200]);
});

test('with isGlobal: false, other modules do not get the guard', async () => {
  await expect(boot({ imports: [local(APP), feature('a')] })).rejects.toThrow('VkLaunchGuard');
});

test("a global guard's verdict does not stand for another registration's", async () => {
  server = await boot({
    imports: [VkAuthModule.forRoot({ apps: [APP, OTHER_APP] }), feature('b', [local(OTHER_APP)])],
    providers: [GLOBAL_GUARD],
  });
  expect(await statuses('/b')).toEqual([401, 200]);
});

const { appId, appSecret } = APP;

test.each([
  [undefined, 'appId'],
  [{ appId: ' ', appSecret }, '.env'],
  [{ appId }, 'appSecret'],
  [{ appId, appSecret: ' \n' }, 'appSecret'],
  [{ appId, appSecret: 12345 }, 'appSecret'],
  [{ appId: appSecret, appSecret: String(appId) }, 'appId'],
  ...[undefined, null, 0, -1, 1.5, NaN, '', '007', '1e3', 2 ** 53, [1]].map((id) => [
    { appId: id, appSecret },
    'appId',
  ]),
  ...[-1, NaN, 'infinite', '1h', '-5', null, true].map((ttlSeconds) => [
    { ...APP, ttlSeconds },
    'ttlSeconds',
  ]),
  [{ ...APP, allowUnknownValues: 'no' }, 'allowUnknownValues'],
  ...[null, 'x launch', 7].map((header) => [{ ...APP, header }, 'header']),
  [{ ...APP, getCredential: 'query' }, 'getCredential'],
  [{ ...APP, loadUser: {} }, 'loadUser'],
  [{ ...APP, apps: [APP] }, 'not both'],
  [{ apps: [] }, 'apps'],
  [{ apps: APP }, 'apps'],
  [{ apps: [APP, null] }, 'apps[1]'],
  [{ apps: [APP, { appId }] }, 'apps[1].appSecret'],
  [{ apps: [{ ...APP, ttlSeconds: 5 }] }, '"ttlSeconds"'],
  [{ appId, secret: appSecret }, '"secret"'],
  [{ ...APP, ttl: 5 }, '"ttl"'],
  [{ ...APP, isGlobal: 'no' }, 'isGlobal'],
])('%j stops the boot and names %s', async (options, name) => {
  const start = async () => boot({ imports: [VkAuthModule.forRoot(options)] });
  const error = await start().catch((caught) => caught);
  expect(error.message).toContain(name);
  expect(inspect(error)).not.toContain(appSecret);
});

test.each([
  [{}, 'exactly one'],
  [{ useFactory: () => APP, useClass: Options }, 'exactly one'],
  [{ useFactory: () => APP, global: false }, '"global"'],
  [{ useFactory: () => undefined }, 'must be an object'],
  [{ useFactory: () => ({ ...APP, isGlobal: false }) }, '"isGlobal"'],
])('forRootAsync(%j) stops the boot: %s', async (options, message) => {
  const start = async () => boot({ imports: [VkAuthModule.forRootAsync(options)] });
  await expect(start()).rejects.toThrow(message);
});

const unlisted = () => launch({ vk_platform: 'tv' });

test.each([
  [{ appId: ` ${appId}\r` }, launch, 200],
  [{ ttlSeconds: ' 86400\n' }, expired, 200],
  [{ ttlSeconds: 'Infinity' }, expired, 200],
  [{ ttlSeconds: '' }, expired, 401],
  [{ ttlSeconds: ' ', header: '', allowUnknownValues: '' }, launch, 200],
  [{ allowUnknownValues: 'true ' }, unlisted, 200],
  [{ allowUnknownValues: 'false' }, unlisted, 401],
  [{ allowUnknownValues: '' }, unlisted, 401],
  [{ appId: '', appSecret: '', apps: [APP] }, launch, 200],
])('%j is read as process.env gives it', async (options, caller, status) => {
  server = await boot({ imports: [VkAuthModule.forRoot({ ...APP, ...options }), feature('a')] });
  await server.get('/a', caller()).expect(status);
  expect(server.logged('warn').join()).not.toContain('refuse every');
});

test.each([
  [{ appId, appSecret: `"${appSecret}"` }, /appSecret has quotes/],
  [{ apps: [APP, { appId, appSecret: appSecret.repeat(3) }] }, /apps\[1\].*service token/],
  [{ ...APP, ttlSeconds: '0' }, /ttlSeconds is 0.*Infinity/],
])('%j gets a warning at boot', async (options, text) => {
  server = await boot({ imports: [VkAuthModule.forRoot(options)] });
  expect(server.logged('warn')).toEqual([expect.stringMatching(text)]);
  expect(server.logged().join()).not.toContain(appSecret);
});

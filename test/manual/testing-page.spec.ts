// The tests of a real AppModule on that page run in test/package, in apps from `nest new`.
import { Controller, Get, UseGuards } from '@nestjs/common';
import { VkLaunch, VkLaunchGuard, VkUser } from 'nestjs-vk-auth';
import { boot } from '../support/apps.js';
import { APP_ENV } from '../support/launches.js';
import { examplesOf } from '../support/recipes.js';
import { notify, shopModules } from '../support/shop.js';

const { withFakeGuard } = await examplesOf('docs/testing.md')('fake-guard');

test.each(['@UseGuards', "the manual's APP_GUARD"])('the fake guard replaces %s', async (name) => {
  const isGlobal = name !== '@UseGuards';
  @Controller('me')
  @UseGuards(...(isGlobal ? [] : [VkLaunchGuard]))
  class MeController {
    @Get()
    me(@VkLaunch('vk_user_id') id, @VkUser() user) {
      return { id, ownId: user.id };
    }
  }
  Object.assign(process.env, APP_ENV);
  const imports = isGlobal ? [(await examplesOf('docs/api.md')('app.module')).AppModule] : [];
  const server = await boot({ imports, controllers: [MeController] }, { override: withFakeGuard });
  const { body } = await server.get('/me');
  await server.close();
  expect(body).toEqual({ id: 42, ownId: '1' });
});

test("the fake user has a wallet in the sample's shop", async () => {
  const { imports, override } = await shopModules();
  const server = await boot({ imports }, { override: (real) => withFakeGuard(override(real)) });
  try {
    await notify(server.url);
    expect((await server.get('/wallet').expect(200)).body).toMatchObject({ coins: 100 });
    for (const name of ['orders', 'items', 'subscriptions']) {
      await server.get(`/wallet/${name}`).expect(200);
    }
  } finally {
    await server.close();
  }
}, 60_000);

import assert from 'node:assert/strict';
import {
  Controller,
  Get,
  type INestApplication,
  Injectable,
  Module,
  type ModuleMetadata,
  UseGuards,
} from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  VkAuthModule,
  VkGroupRole,
  VkLaunch,
  VkLaunchGuard,
  VkMiniAppAuthenticator,
} from 'nestjs-vk-auth';
import { signLaunch, type SignedLaunch } from 'nestjs-vk-auth/testing';
import { AppModule } from './app.module.js'; // The README's example.

const APP = { appId: process.env.VK_APP_ID, appSecret: process.env.VK_APP_SECRET };
const OTHER_APP = { appId: 2, appSecret: 'other-key' };

@Injectable()
class Consumer {
  constructor(readonly authenticator: VkMiniAppAuthenticator) {}
}

@Controller('admin')
class AdminController {
  @Get()
  @VkGroupRole(['admin'], { groupId: 7 })
  admin(@VkLaunch('vk_group_id') id: number) {
    return { id };
  }
}

// @ts-expect-error The compiler checks the key.
VkLaunch('user_id');

function feature(path: string, app: typeof APP | typeof OTHER_APP) {
  @Controller(path)
  @UseGuards(VkLaunchGuard)
  class FeatureController {
    @Get()
    ping() {
      return { path };
    }
  }
  @Module({
    imports: [VkAuthModule.forRootAsync({ isGlobal: false, useFactory: () => app })],
    controllers: [FeatureController],
    // Makes Nest build this module's guard after both registrations are ready.
    providers: [{ provide: 'SLOW', useFactory: () => new Promise((done) => setTimeout(done, 50)) }],
  })
  class FeatureModule {}
  return FeatureModule;
}

let app: INestApplication;
afterEach(() => app.close());

async function start(metadata: ModuleMetadata) {
  app = (await Test.createTestingModule(metadata).compile()).createNestApplication();
  await app.listen(0, '127.0.0.1');
}

async function get(path: string, { authorization }: SignedLaunch) {
  const response = await fetch((await app.getUrl()) + path, { headers: { authorization } });
  const body = (await response.json()) as { id?: number; path?: string; errorCode?: string };
  return `${response.status} ${body.id ?? body.path ?? body.errorCode}`;
}

test("the README's example authenticates, and the authenticator is injected by class", async () => {
  await start({ imports: [AppModule], controllers: [AdminController], providers: [Consumer] });
  const launch = signLaunch(APP, { vk_user_id: 42, vk_group_id: 7, vk_viewer_group_role: 'admin' });
  assert.equal(app.get(Consumer).authenticator.isSigned(launch.params), true);
  assert.equal(await get('/me', launch), '200 42');
  assert.equal(await get('/me', signLaunch(APP, { vk_ts: new Date(0) })), '401 VK_LAUNCH_EXPIRED');
  assert.equal(await get('/admin', launch), '200 7');
  assert.equal(await get('/admin', signLaunch(APP)), '403 VK_ROLE_REQUIRED');
});

test.each([false, true])(
  'look-alike registrations keep their own apps (beside a global one: %s)',
  async (withGlobal) => {
    await start({
      imports: [...(withGlobal ? [AppModule] : []), feature('a', APP), feature('b', OTHER_APP)],
    });
    assert.equal(await get('/a', signLaunch(APP)), '200 a');
    assert.equal(await get('/b', signLaunch(APP)), '401 VK_LAUNCH_INVALID');
    assert.equal(await get('/b', signLaunch(OTHER_APP)), '200 b');
  },
);

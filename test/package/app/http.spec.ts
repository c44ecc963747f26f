import assert from 'node:assert/strict';
import {
  Controller,
  Get,
  type INestApplication,
  Injectable,
  Module,
  type ModuleMetadata,
  Post,
  UseGuards,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import {
  VkAuthModule,
  VkGroupRole,
  VkLaunch,
  VkLaunchGuard,
  VkMiniAppAuthenticator,
} from 'nestjs-vk-auth';
import { VkPayment, type VkPaymentNotification, VkPaymentWebhook } from 'nestjs-vk-auth/payments';
import { signLaunch, signPayment, type SignedLaunch } from 'nestjs-vk-auth/testing';

const APP = { appId: 1, appSecret: 'example-key' };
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

@Controller()
@UseGuards(VkLaunchGuard)
class AppController {
  @Get('me')
  me(@VkLaunch('vk_user_id') id: number) {
    return { id };
  }

  @Post('pay')
  @VkPaymentWebhook()
  pay(@VkPayment() payment: VkPaymentNotification) {
    return payment.notification_type === 'get_item' ? { title: payment.item } : undefined;
  }
}

@Module({ imports: [VkAuthModule.forRoot(APP)], controllers: [AppController] })
class AppModule {}

// @ts-expect-error The compiler checks the key.
VkLaunch('user_id');

function feature(path: string, app: typeof APP) {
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
afterEach(() => app?.close());

async function start(metadata: ModuleMetadata) {
  app = (await Test.createTestingModule(metadata).compile()).createNestApplication();
  await app.listen(0, '127.0.0.1');
}

async function get(path: string, { authorization }: SignedLaunch) {
  const response = await fetch((await app.getUrl()) + path, { headers: { authorization } });
  const body = (await response.json()) as { id?: number; path?: string; errorCode?: string };
  return `${response.status} ${body.id ?? body.path ?? body.errorCode}`;
}

test('an application context, as the REPL makes one, boots', async () => {
  const context = await NestFactory.createApplicationContext(AppModule, {
    logger: false,
    abortOnError: false,
  });
  assert.equal(context.get(VkMiniAppAuthenticator).verify(signLaunch(APP).query).ok, true);
  await context.close();
});

test('the guard authenticates, and the authenticator is injected by class', async () => {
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

test('the entry points share one module', async () => {
  await start({ imports: [AppModule] });
  const body = new URLSearchParams(signPayment(APP, { item: 'coins' }).body);
  const response = await fetch(`${await app.getUrl()}/pay`, { method: 'POST', body });
  assert.equal(await response.text(), '{"response":{"title":"coins"}}');
});

import { Controller, Get, Inject, Injectable, Req, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import {
  VkAuthModule,
  VkLaunch,
  VkLaunchGuard,
  VkGroupRole,
  VkPublic,
  VkUser,
} from 'nestjs-vk-auth';
import { fakeVkGuard } from 'nestjs-vk-auth/testing';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { APP, forged, launch } from '../support/launches.js';

function controller(guard) {
  @Controller()
  @UseGuards(guard)
  class MeController {
    @Get()
    me(@VkLaunch('vk_user_id') id) {
      return { id };
    }
  }
  return MeController;
}

let server;
afterEach(() => server?.close().then(() => (server = undefined)));

describe('without VkAuthModule', () => {
  test("a controller's unit test compiles", async () => {
    const type = controller(VkLaunchGuard);
    const module = await Test.createTestingModule({ controllers: [type] }).compile();
    expect(module.get(type).me(7)).toEqual({ id: 7 });
  });

  test.each([{ controllers: [controller(VkLaunchGuard)] }, { providers: [GLOBAL_GUARD] }])(
    'a real app stops at boot (%#)',
    (metadata) => expect(boot(metadata)).rejects.toThrow('VkLaunchGuard needs VkAuthModule'),
  );

  test('a guard that no hook has checked lets nobody in', async () => {
    server = await boot({ controllers: [controller(new VkLaunchGuard())] });
    await server.get('/', launch()).expect(500);
    expect(server.logged('error').join()).toContain('needs VkAuthModule');
  });
});

test.each([Scope.DEFAULT, Scope.REQUEST])(
  'a subclass has its own constructor (scope %d)',
  async (scope) => {
    @Injectable()
    class Switch {
      isOn = true;
    }
    @Injectable({ scope })
    class OwnGuard extends VkLaunchGuard {
      constructor(
        private power: Switch,
        @Inject('OPEN') private isOpen,
      ) {
        super();
      }

      async canActivate(context) {
        return (await super.canActivate(context)) && this.power.isOn && this.isOpen;
      }
    }
    server = await boot({
      imports: [VkAuthModule.forRoot(APP)],
      controllers: [controller(OwnGuard)],
      providers: [Switch, { provide: 'OPEN', useValue: true }],
    });
    await server.get('/', launch()).expect(200, { id: 42 });
    await server.get('/', launch({ vk_user_id: 7 })).expect(200, { id: 7 });
    await server.get('/', forged()).expect(401);
    server.app.get(Switch).isOn = false;
    await server.get('/', launch()).expect(403);
  },
);

describe('fakeVkGuard', () => {
  @Controller()
  class OwnController {
    @Get('admin')
    @VkGroupRole(['admin'], { groupId: 7 })
    admin(@VkLaunch() launch, @VkUser() user, @Req() request) {
      return [launch.vk_user_id, launch.vk_language, user, request.user];
    }

    @Get('open')
    @UseGuards(VkLaunchGuard)
    @VkPublic()
    open(@VkLaunch() launch, @VkUser() user) {
      return { launch, user };
    }
  }

  async function start(guard) {
    const override = (builder) => builder.overrideGuard(VkLaunchGuard).useValue(guard);
    server = await boot({ controllers: [OwnController, controller(VkLaunchGuard)] }, { override });
  }

  test('supplies the launch and the user, with no module and no check', async () => {
    await start(fakeVkGuard({ vk_user_id: 42 }, 'Anna'));
    await server.get('/admin', forged()).expect(200, [42, 'ru', 'Anna', 'Anna']);
    await server.get('/open').expect(200, {});
  });

  test('has defaults, but no default user', async () => {
    await start(fakeVkGuard());
    await server.get('/').expect(200, { id: 1 });
    await server.get('/admin').expect(500);
    expect(server.logged('error').join()).toContain('a user in fakeVkGuard');
  });

  test('is named where a stand-in supplies nothing', async () => {
    await start({ canActivate: () => true });
    await server.get('/').expect(500);
    expect(server.logged('error').join()).toContain('use fakeVkGuard()');
  });

  test('stands in for a global guard that is bound with useExisting', async () => {
    server = await boot(
      {
        imports: [VkAuthModule.forRoot(APP)],
        controllers: [controller({ canActivate: () => true })],
        providers: [{ provide: APP_GUARD, useExisting: VkLaunchGuard }],
      },
      { override: (builder) => builder.overrideProvider(VkLaunchGuard).useValue(fakeVkGuard()) },
    );
    await server.get('/').expect(200, { id: 1 });
  });
});

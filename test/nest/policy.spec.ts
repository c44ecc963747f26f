import { jest } from '@jest/globals';
import { Controller, Get } from '@nestjs/common';
import {
  VkAuthModule,
  VkGroupRole,
  VkLaunch,
  VkMiniAppAuthenticator,
  VkOptional,
  VkPublic,
} from 'nestjs-vk-auth';
import { ADAPTERS, boot, GLOBAL_GUARD } from '../support/apps.js';
import { APP, forged, launch, member } from '../support/launches.js';
import { GROUP, ROUTE_TABLE } from '../support/route-table.js';

function route(path, ...decorators) {
  @Controller()
  class RouteController {
    @Get(path)
    handle(@VkLaunch('vk_user_id') id) {
      return { id: id ?? null };
    }
  }
  const { prototype } = RouteController;
  for (const decorate of decorators)
    decorate(prototype, 'handle', Object.getOwnPropertyDescriptor(prototype, 'handle'));
  return RouteController;
}

@Controller('open')
@VkPublic()
class OpenController {
  @Get()
  inherits() {}

  @Get('optional')
  @VkOptional()
  optional() {}
}

@Controller('admins')
@VkGroupRole(['admin'], { groupId: GROUP })
class AdminController {
  @Get()
  inherits() {}

  @Get('public')
  @VkPublic()
  open() {}
}

@Controller('heir')
class HeirController extends AdminController {}

@Controller('closed-heir')
@VkGroupRole(['admin'], { anyGroup: true })
class ClosedHeirController extends OpenController {}

const imports = [VkAuthModule.forRoot(APP)];

describe.each(ADAPTERS)('APP_GUARD on %s', (adapter) => {
  let server;
  beforeAll(async () => {
    const byParam = VkGroupRole(['admin', 'editor'], { groupParam: 'groupId' });
    const controllers = [
      route('guarded'),
      route('optional', VkOptional()),
      route('open-to-all', VkPublic()),
      route('admin', VkGroupRole(['admin'], { groupId: GROUP })),
      route('any', VkGroupRole(['admin'], { anyGroup: true })),
      route(['groups/:groupId', 'no-param'], byParam),
      ...[OpenController, AdminController, HeirController, ClosedHeirController],
    ];
    server = await boot({ imports, controllers, providers: [GLOBAL_GUARD] }, { adapter });
  });
  afterAll(() => server.close());

  test.each(ROUTE_TABLE)(
    '$route with $caller gives $outcome',
    async ({ route, launch, outcome }) => {
      const { body, status } = await server.get(
        route === 'open' ? '/open-to-all' : `/${route}`,
        launch,
      );
      expect(body.errorCode ?? body.id).toBe(outcome);
      expect(status).toBe(body.statusCode ?? 200);
    },
  );

  test('a 403 has its own body and no challenge', async () => {
    const { headers } = await server.get('/admin', launch()).expect(403, {
      statusCode: 403,
      error: 'Forbidden',
      message: 'A role in the VK community is required',
      errorCode: 'VK_ROLE_REQUIRED',
    });
    expect(headers).not.toHaveProperty('www-authenticate');
  });

  test.each([
    ['/groups/7', 'editor', 7, 200],
    ['/groups/7', 'moder', 7, 403],
    ['/groups/7', 'admin', 8, 403],
    ['/groups/7', undefined, 7, 403],
    ['/groups/07', 'admin', 7, 403],
    ['/groups/7abc', 'admin', 7, 403],
    ['/groups/undefined', 'admin', undefined, 403],
    ['/no-param?groupId=7', 'admin', 7, 403],
    ['/any', 'admin', 8, 200],
    ['/any', 'member', 8, 403],
    ['/any', 'admin', undefined, 403],
  ])('%s for the %s of community %s gives %d', async (path, role, group, status) => {
    await server.get(path, member(role, group)).expect(status);
  });

  test("a method's decorator overrides its class's, and a class's its parent's", async () => {
    await server.get('/open', forged()).expect(200);
    await server.get('/open/optional', forged()).expect(401);
    await server.get('/admins', launch()).expect(403);
    await server.get('/admins/public').expect(200);
    await server.get('/heir', launch()).expect(403);
    await server.get('/closed-heir', launch()).expect(403);
  });

  test('a public route reads nothing, and a role route verifies once', async () => {
    const verify = jest.spyOn(server.app.get(VkMiniAppAuthenticator), 'verify');
    await server.get('/open-to-all', launch());
    expect(verify).not.toHaveBeenCalled();
    await server.get('/admin', member('admin', GROUP)).expect(200);
    expect(verify).toHaveBeenCalledTimes(1);
  });

  test('concurrent users each get their own launch', async () => {
    const ids = Array.from({ length: 40 }, (_, i) => i + 1);
    const responses = await Promise.all(
      ids.map((id) => server.get('/guarded', launch({ vk_user_id: id }))),
    );
    expect(responses.map(({ body }) => body.id)).toEqual(ids);
  });
});

test('@VkGroupRole binds the guard itself', async () => {
  const server = await boot({ imports, controllers: [AdminController] });
  const statuses = [];
  for (const caller of [undefined, launch(), member('admin', GROUP)]) {
    statuses.push((await server.get('/admins', caller)).status);
  }
  await server.close();
  expect(statuses).toEqual([401, 403, 200]);
});

test('conflicting decorators throw when the class is defined', () => {
  const admin = () => VkGroupRole(['admin'], { anyGroup: true });
  expect(() => route('a', VkPublic(), VkOptional())).toThrow('RouteController.handle');
  expect(() => route('a', admin(), VkPublic())).toThrow('only one');
  expect(() => route('a', admin(), admin())).toThrow('only one');
  expect(() => VkOptional()(OpenController)).toThrow('OpenController');
});

test.each([
  undefined,
  null,
  7,
  {},
  { groupId: undefined },
  { groupId: 0 },
  { groupId: NaN },
  { groupId: '7' },
  { groupParam: '' },
  { anyGroup: false },
  { groupId: 7, anyGroup: true },
  { group: 7 },
])('the scope %j throws', (scope) => {
  expect(() => VkGroupRole(['admin'], scope)).toThrow('scope');
});

test.each([[[]], [['owner']], ['admin'], [undefined]])('the roles %j throw', (roles) => {
  expect(() => VkGroupRole(roles, { anyGroup: true })).toThrow('roles');
});

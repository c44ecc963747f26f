import { Controller, Get, Injectable, Scope, UseGuards } from '@nestjs/common';
import {
  VkAuthModule,
  VkGroupRole,
  VkLaunchGuard,
  VkOptional,
  VkPublic,
  VkRequired,
} from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { APP, forged, launch, member } from '../support/launches.js';

/** Wraps a method as @toss/nestjs-aop does: the original is the wrapper's prototype. */
const Wrap = () => (_target, _key, descriptor) => {
  const original = descriptor.value;
  descriptor.value = Object.setPrototypeOf(function (...args) {
    return original.apply(this, args);
  }, original);
};

@Injectable()
class OwnGuard extends VkLaunchGuard {}

const DECORATORS = {
  Wrap,
  Public: VkPublic,
  Optional: VkOptional,
  Required: VkRequired,
  Role: () => VkGroupRole(['admin'], { groupId: 7 }),
  Guard: () => UseGuards(VkLaunchGuard),
  OwnGuard: () => UseGuards(OwnGuard),
  OtherGuard: () => UseGuards({ canActivate: () => true }),
};
const decorators = (names) =>
  names
    .split(' ')
    .filter(Boolean)
    .map((name) => DECORATORS[name]());

/** Each argument lists decorators as they are written, from the top. */
function controller(onParent, onClass, onMethod) {
  class Parent {}
  Reflect.decorate(decorators(onParent), Parent);
  class Child extends Parent {
    handle() {}
  }
  const { prototype } = Child;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, 'handle');
  const decorated = Reflect.decorate(
    [Get(), ...decorators(onMethod)],
    prototype,
    'handle',
    descriptor,
  );
  Object.defineProperty(prototype, 'handle', decorated);
  return Reflect.decorate([Controller(), ...decorators(onClass)], Child);
}

// For no launch, a forged one, a user and the admin.
const STATUSES = {
  public: [200, 200, 200, 200],
  optional: [200, 401, 200, 200],
  guarded: [401, 401, 200, 200],
  role: [401, 401, 403, 200],
};

async function statusesOf(type, providers) {
  const server = await boot({
    imports: [VkAuthModule.forRoot(APP)],
    controllers: [type],
    providers,
  });
  const callers = [undefined, forged(), launch(), member('admin', 7)];
  const replies = await Promise.all(callers.map((caller) => server.get('/', caller)));
  await server.close();
  return replies.map(({ status }) => status);
}

test.each([
  ['', '', 'Wrap Role', 'role'],
  ['', 'Public', 'Wrap Wrap Role', 'role'],
  ['', 'Guard', 'Wrap Optional', 'optional'],
  ['', 'Guard', 'Wrap Public', 'public'],
  ['', 'Public', 'Guard', 'guarded'],
  ['', 'Public', 'OwnGuard', 'guarded'],
  ['', 'Public', 'Wrap Guard', 'guarded'],
  ['Public', 'Guard', '', 'guarded'],
  ['Public Guard', 'Guard', '', 'guarded'],
  ['Public Guard', 'OtherGuard', 'OtherGuard', 'public'],
  ['Guard', 'Public', '', 'public'],
  ['Role', 'Public', '', 'public'],
  ['Role', 'Guard', 'Guard', 'role'],
  ['', 'Optional', 'Guard', 'optional'],
  ['Optional', 'Guard', '', 'optional'],
  ['', 'Guard Public', '', 'public'],
  ['', '', 'Public Guard', 'public'],
  ['', '', 'Guard Wrap Public', 'public'],
  ['', '', 'Required', 'guarded'],
  ['', 'Public', 'Wrap Required', 'guarded'],
  ['', 'Optional', 'Required', 'guarded'],
  ['Optional', 'Required', '', 'guarded'],
  ['', 'Required', 'Optional', 'optional'],
])('parent [%s], class [%s] and method [%s] make a %s route', async (parent, own, method, kind) => {
  for (const providers of [[], [GLOBAL_GUARD]]) {
    expect(await statusesOf(controller(parent, own, method), providers)).toEqual(STATUSES[kind]);
  }
});

test('a wrapper does not hide a conflict', () => {
  expect(() => controller('', '', 'Public Wrap Role')).toThrow('only one');
});

test.each([Scope.DEFAULT, Scope.REQUEST])(
  'a method bound in its constructor keeps its role (scope %d)',
  async (scope) => {
    @Controller({ scope })
    class Bound extends controller('', 'Guard', 'Role') {
      constructor() {
        super();
        this.handle = this.handle.bind(this);
      }
    }
    expect(await statusesOf(Bound, [])).toEqual(STATUSES.role);
  },
);

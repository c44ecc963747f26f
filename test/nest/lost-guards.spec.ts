// What the user wrote, and no handler enforces.
import { ApolloDriver } from '@nestjs/apollo';
import { applyDecorators, Controller, Get, Injectable, Post, Scope } from '@nestjs/common';
import { UseGuards } from '@nestjs/common';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkAuthModule, VkLaunchGuard, VkOptional, VkPublic, VkRequired } from 'nestjs-vk-auth';
import { VkPaymentWebhook } from 'nestjs-vk-auth/payments';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { Guard, outcomeOfBoot, Role, SILENT, stops, warns } from '../support/boot-outcome.js';
import { APP } from '../support/launches.js';

const wrapper = (wrap) => () => (_target, _key, descriptor) =>
  void (descriptor.value = wrap(descriptor.value));
const calling = (original) =>
  function (...args) {
    return original.apply(this, args);
  };
function copyMetadata(from, to) {
  for (const key of Reflect.getMetadataKeys(from)) {
    Reflect.defineMetadata(key, Reflect.getMetadata(key, from), to);
  }
  return to;
}

const Wrap = wrapper(calling);
const WrapInProxy = wrapper((original) => new Proxy(original, {}));
const Copy = wrapper((original) => copyMetadata(original, calling(original)));
const CopyToProxy = wrapper((original) => copyMetadata(original, new Proxy(original, {})));
const Inherit = wrapper((original) => Object.setPrototypeOf(calling(original), original));

@Injectable()
class OwnGuard extends VkLaunchGuard {}
const Own = () => UseGuards(OwnGuard);

/** Decorators are listed as they are written, from the top. */
function classWith(onClass, onMethod, Parent = class {}) {
  const all = (list) => applyDecorators(...list.map((make) => make()).reverse());
  @all(onClass)
  class Posts extends Parent {
    @all(onMethod)
    wipe() {}

    helper() {}
  }
  return Posts;
}

const asController = (onClass, onMethod, Parent = undefined, providers = []) =>
  outcomeOfBoot({
    controllers: [classWith([Controller, ...onClass], onMethod, Parent)],
    providers,
  });

describe('on a controller', () => {
  test.each([
    ['@VkGroupRole', [Get, Wrap, Role]],
    ['@VkGroupRole', [Get, WrapInProxy, Role]],
    ['@VkGroupRole', [Get, VkRequired, Wrap, Role]],
    ['@VkGroupRole', [Get, Wrap, Get, Role]],
    ['@VkRequired', [Get, Wrap, VkRequired]],
    ['@VkPaymentWebhook', [Post, Wrap, VkPaymentWebhook]],
    ['@VkPaymentWebhook', [Post, VkPublic, Wrap, VkPaymentWebhook]],
  ])('%s below a wrapper stops the boot (%#)', async (name, decorators) => {
    for (const providers of [[], [GLOBAL_GUARD]]) {
      expect(await asController([], decorators, undefined, providers)).toEqual(
        stops(`${name} on Posts.wipe`, 'Write it above'),
      );
    }
  });

  test.each([
    [[], [Role], stops('@VkGroupRole on Posts.wipe', 'no route')],
    [[Guard], [VkRequired], stops('@VkRequired on Posts.wipe', 'no route')],
    [[], [Guard], warns('@UseGuards on Posts.wipe', 'no route')],
    [[Guard, VkPublic], [Guard], warns('@UseGuards on Posts.wipe', 'no route')],
    [[Guard], [Own], warns('@UseGuards on Posts.wipe', 'no route')],
    [[Own], [Guard], SILENT],
    [[], [Guard, VkPublic], SILENT],
  ])('a method that is no route (%#)', async (onClass, onMethod, outcome) => {
    expect(await asController(onClass, onMethod)).toEqual(outcome);
  });

  test.each([
    [[Guard], [Get]],
    [[Role], [Get]],
    [[Role], []],
    [[], [Get, Role, Wrap]],
    [[], [Get, Role, Wrap, Role]],
    [[], [Get, VkRequired, VkRequired]],
    [[], [Get, Copy, Role]],
    [[], [Get, CopyToProxy, Role]],
    [[], [Get, Inherit, Guard]],
    [[Guard], [Get, Wrap, VkOptional]],
  ])('a right set-up is silent (%#)', async (onClass, onMethod) => {
    expect(await asController(onClass, onMethod)).toEqual(SILENT);
  });

  test('one decorator that is used twice counts twice', async () => {
    const Admin = Role();
    @Controller()
    class Posts {
      @Get()
      @Admin
      list() {}

      @Admin
      wipe() {}
    }
    expect(await outcomeOfBoot({ controllers: [Posts] })).toEqual(
      stops('@VkGroupRole on Posts.wipe', 'no route'),
    );
  });

  test('one that is a provider too is still a controller', async () => {
    const type = classWith([Controller, Guard], [Get, Role]);
    expect(await outcomeOfBoot({ controllers: [type], providers: [type] })).toEqual(SILENT);
  });
});

describe('an override', () => {
  const lost = (name) => warns(`${name} on Posts.wipe`, 'Repeat it');

  test.each([
    [[Get, Role], [], [Get], lost('@VkGroupRole')],
    [[Get, Role], [Guard], [Get, Guard], lost('@VkGroupRole')],
    [[Role], [], [Get], lost('@VkGroupRole')],
    [[Get, VkRequired], [VkPublic], [Get], lost('@VkRequired')],
    [[Get, Guard], [], [Get], lost('@UseGuards')],
    [[Get, Own], [Guard], [Get], lost('@UseGuards')],
    [[Get, Role], [], [Get, Role], SILENT],
    [[Get, Role], [Role], [Get], SILENT],
    [[Get, Role], [], [Get, VkRequired], SILENT],
    [[Get, Role], [], [Get, VkPublic], SILENT],
    [[Get, Role], [], [], SILENT],
    [[Get, Guard], [], [Get, Guard], SILENT],
    [[Get, Guard], [Guard], [Get], SILENT],
    [[Get, Guard], [], [], SILENT],
  ])('case %#', async (onParent, onClass, onMethod, outcome) => {
    const Between = class extends classWith([], onParent) {};
    expect(await asController(onClass, onMethod, Between)).toEqual(outcome);
  });

  test('keeps a plain guard under APP_GUARD', async () => {
    const Parent = classWith([], [Get, Guard]);
    expect(await asController([], [Get], Parent, [GLOBAL_GUARD])).toEqual(SILENT);
  });

  test.each([
    [[Get, Role], SILENT],
    [[Get, Guard], SILENT],
    [[Get, Wrap, Role], stops('@VkGroupRole on Child.wipe', 'Write it above')],
  ])('an inherited route is none (%#)', async (onParent, outcome) => {
    @Controller()
    class Child extends classWith([], onParent) {}
    expect(await outcomeOfBoot({ controllers: [Child] })).toEqual(outcome);
  });
});

describe('on a provider', () => {
  const warning = (name) => warns(`${name} on Posts.wipe`, 'authenticator.verify');

  test.each([
    ['@VkGroupRole', [], [Role]],
    ['@VkGroupRole', [VkPublic], [Role]],
    ['@VkGroupRole', [], [Wrap, Role]],
    ['@VkRequired', [], [VkRequired]],
    ['@UseGuards', [], [Guard]],
  ])('%s on a method gets a warning (%#)', async (name, onClass, onMethod) => {
    const providers = [classWith([Injectable, ...onClass], onMethod), GLOBAL_GUARD];
    expect(await outcomeOfBoot({ providers })).toEqual(warning(name));
  });

  test.each([
    ['@VkGroupRole', Role],
    ['@VkRequired', VkRequired],
    ['@UseGuards', Guard],
  ])('%s on the class gets one for each method that is not public', async (name, Decorator) => {
    expect(await outcomeOfBoot({ providers: [classWith([Decorator], [VkPublic])] })).toEqual(
      warns(`${name} on Posts.helper`, 'authenticator.verify'),
    );
  });

  test.each([
    (type) => ({ provide: 'A', useClass: type, scope: Scope.REQUEST }),
    (type) => ({ provide: 'A', useClass: type, scope: Scope.TRANSIENT }),
    (type) => ({ provide: 'A', useValue: new type() }),
    (type) => ({ provide: 'A', useFactory: () => new type() }),
    (type) => ({ provide: type, useFactory: () => new type(), scope: Scope.REQUEST }),
    (type) => ({ provide: type, useValue: new Proxy(new type(), {}) }),
  ])('however it is provided (%#)', async (provide) => {
    const providers = [provide(classWith([], [Role]))];
    expect(await outcomeOfBoot({ providers })).toEqual(warning('@VkGroupRole'));
  });

  const graphql = () => [GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true })];
  const Field = () => Query(() => String);
  const Message = () => SubscribeMessage('wipe');
  const wrapped = stops('@VkGroupRole on Posts.wipe', 'Write it above');

  test.each([
    ['a query below a wrapper', [Resolver], [Field, Wrap, Role], wrapped],
    ['a message below a wrapper', [WebSocketGateway], [Message, Wrap, Role], wrapped],
    ["a gateway's other method", [WebSocketGateway, Guard], [Guard], warning('@UseGuards')],
    ['a resolver that nothing serves', [Resolver, Guard], [Field, Role], SILENT],
    ['a guarded gateway with no message', [WebSocketGateway, Guard], [], SILENT],
    ['a public class', [VkPublic, Guard], [], SILENT],
  ])('%s', async (name, onClass, onMethod, outcome) => {
    const providers = [classWith(onClass, onMethod)];
    const imports = name.startsWith('a query') ? graphql() : [];
    expect(await outcomeOfBoot({ imports, providers })).toEqual(outcome);
  });
});

test('the check calls no getter and enters no proxy', async () => {
  async function touchesWith(imports) {
    const touches = [];
    const traps = new Proxy(
      {},
      {
        get: (_, trap) =>
          function (...args) {
            touches.push(`${String(trap)} ${String(args[1])}`);
            return Reflect[trap](...args);
          },
      },
    );
    class Lazy {
      get connection() {
        return touches.push('connection');
      }
    }
    class Traced {}
    Object.assign(Traced.prototype, { run: new Proxy(() => {}, traps) });
    const values = [
      new Proxy({}, traps),
      new Proxy(() => {}, traps),
      Object.create(new Proxy({}, traps)),
      Object.defineProperty(new Lazy(), 'constructor', { get: () => touches.push('constructor') }),
      new Traced(),
      Object.create(null),
      null,
      'text',
    ];
    const providers = values.map((useValue, i) => ({ provide: `VALUE_${i}`, useValue }));
    await (await boot({ imports, providers: [Lazy, ...providers] })).close();
    return touches;
  }
  expect(await touchesWith([VkAuthModule.forRoot(APP)])).toEqual(await touchesWith([]));
});

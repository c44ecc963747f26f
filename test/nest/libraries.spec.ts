// Beside libraries that make handlers of their own. Most have no release for Nest 12.
import { createRequire } from 'node:module';
import { applyDecorators, Controller, Get, SetMetadata, UseGuards } from '@nestjs/common';
import { VkLaunchGuard, VkPublic, VkRequired } from 'nestjs-vk-auth';
import { GLOBAL_GUARD } from '../support/apps.js';
import { Guard, outcomeOfBoot, Role, SILENT, stops, warns } from '../support/boot-outcome.js';
import { launch, member } from '../support/launches.js';
import { NEST } from '../support/nest-version.js';

const require = createRequire(import.meta.url);
const upTo11 = NEST < 12 ? describe : describe.skip;

upTo11('ts-rest', () => {
  function controller(above, below) {
    const { TsRestHandler, tsRestHandler } = require('@ts-rest/nest');
    const route = (path) => ({ method: 'GET', path, responses: { 200: null } });
    const contract = require('@ts-rest/core')
      .initContract()
      .router({ a: route('/a'), b: route('/b') });
    const reply = async () => ({ status: 200, body: {} });

    @Controller()
    class Posts {
      @applyDecorators(...above)
      @TsRestHandler(contract)
      @applyDecorators(...below)
      all() {
        return tsRestHandler(contract, { a: reply, b: reply });
      }

      @Get('health')
      health() {}

      @Get('me')
      @VkRequired()
      me() {}
    }
    return Posts;
  }

  const answering = (statuses) => async (server) => {
    const callers = [undefined, launch(), member('admin', 7)];
    const replies = await Promise.all(callers.map((caller) => server.get('/b', caller)));
    expect(replies.map(({ status }) => status)).toEqual(statuses);
  };

  test.each([
    ['@VkGroupRole', Role, stops],
    ['@VkRequired', VkRequired, stops],
    ['@UseGuards', Guard, warns],
  ])('%s above its decorator is named', async (name, Decorator, outcome) => {
    expect(await outcomeOfBoot({ controllers: [controller([Decorator()], [])] })).toEqual(
      outcome(`${name} on Posts.all`, 'write it below'),
    );
  });

  test.each([
    [Role, [401, 403, 200]],
    [VkRequired, [401, 200, 200]],
    [Guard, [401, 200, 200]],
  ])('below it, case %# is enforced and silent', async (Decorator, statuses) => {
    const controllers = [controller([], [Decorator()])];
    expect(await outcomeOfBoot({ controllers }, answering(statuses))).toEqual(SILENT);
  });

  test("a guard of the app's own above it is named, though a role below it holds", async () => {
    const own = UseGuards(class OwnGuard extends VkLaunchGuard {});
    expect(await outcomeOfBoot({ controllers: [controller([own], [Role()])] })).toEqual(
      warns('@UseGuards on Posts.all', 'write it below'),
    );
  });

  test('a plain guard above it loses nothing under APP_GUARD', async () => {
    const metadata = { controllers: [controller([Guard()], [])], providers: [GLOBAL_GUARD] };
    expect(await outcomeOfBoot(metadata, answering([401, 200, 200]))).toEqual(SILENT);
  });
});

upTo11('nestjs-trpc, which runs no guard', () => {
  test.each([
    ['@VkGroupRole', [Role()]],
    ['@UseGuards', []],
  ])('%s is named', async (name, decorators) => {
    const { Query, Router, TRPCModule } = require('nestjs-trpc');
    @Router({ alias: 'shop' })
    @Guard()
    class Shop {
      @Query({ output: require('zod').z.string() })
      @applyDecorators(...decorators)
      wipe() {
        return 'wiped';
      }
    }
    const metadata = {
      imports: [TRPCModule.forRoot({ logger: { log() {} } })],
      providers: [Shop, GLOBAL_GUARD],
    };
    const isOpen = (server) => server.get('/trpc/shop.wipe').expect(200, /wiped/);
    expect(await outcomeOfBoot(metadata, isOpen)).toEqual(warns(`${name} on Shop.wipe`, 'verify'));
  });
});

// It wants a later reflect-metadata than our Nest 10 has.
(NEST === 11 ? test : test.skip)('a public bot of nestjs-telegraf runs, in silence', async () => {
  const { getBotToken, On, TelegrafModule, Update } = require('nestjs-telegraf');
  let heard = 0;
  @Update()
  @VkPublic()
  class Bot {
    @On('message')
    hear() {
      heard++;
    }
  }
  const imports = [TelegrafModule.forRoot({ token: '1:a', launchOptions: false })];
  const outcome = await outcomeOfBoot({ imports, providers: [Bot, GLOBAL_GUARD] }, ({ app }) => {
    // With botInfo it asks Telegram nothing, and it was never launched, so there is nothing to stop.
    const bot = Object.assign(app.get(getBotToken()), { botInfo: { id: 1 }, stop() {} });
    return bot.handleUpdate({ update_id: 1, message: { text: 'hi' } });
  });
  expect([outcome, heard]).toEqual([SILENT, 1]);
});

// The two keys are all that @WebSocketRoute() and @McpRoute() of @nestia/core 11 leave on a method.
describe.each(['nestia/WebSocketRoute', 'nestia/McpRoute'])('%s, which runs no guard', (key) => {
  const named = (outcome, place) => outcome(place, 'another library.*verify');

  test.each([
    ['a role on the class', [Role], [], [], named(stops, '@VkGroupRole on Admin.live')],
    ['a role on the method', [], [Role], [], named(stops, '@VkGroupRole on Admin.live')],
    ['@VkRequired', [VkRequired], [], [], named(stops, '@VkRequired on Admin.live')],
    ['a guard on the class', [Guard], [], [], named(warns, 'Admin.live')],
    ['a guard on the method', [], [Guard], [], named(warns, 'Admin.live')],
    ['a route of Nest on it too', [Guard], [Get], [], named(warns, 'Admin.live')],
    ['APP_GUARD', [], [], [GLOBAL_GUARD], named(warns, 'Admin.live')],
    ['@VkPublic', [Role], [VkPublic], [GLOBAL_GUARD], SILENT],
    ['no guard', [], [], [], SILENT],
  ])('with %s', async (_, onClass, onMethod, providers, outcome) => {
    const all = (list) => applyDecorators(...list.map((make) => make()));
    @Controller('admin')
    @all(onClass)
    class Admin {
      @SetMetadata(key, {})
      @all(onMethod)
      live() {}

      helper() {}
    }
    expect(await outcomeOfBoot({ controllers: [Admin], providers })).toEqual(outcome);
  });
});

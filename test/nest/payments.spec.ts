import { createHash } from 'node:crypto';
import {
  BadGatewayException,
  Controller,
  Module,
  Post,
  UseGuards,
  ValidationPipe,
} from '@nestjs/common';
import { Test } from '@nestjs/testing';
import fc from 'fast-check';
import { VkAuthModule, VkGroupRole } from 'nestjs-vk-auth';
import { VkPayment, VkPaymentError, VkPaymentWebhook } from 'nestjs-vk-auth/payments';
import { signPayment } from 'nestjs-vk-auth/testing';
import { catchError, EMPTY, map, of, throwError } from 'rxjs';
import request from 'supertest';
import { ADAPTERS, boot, GLOBAL_GUARD, SLOW_PROVIDER } from '../support/apps.js';
import { APP, OTHER_APP, pairsOf } from '../support/launches.js';
import { slowProperty } from '../support/property.js';
import { asInCases, CASES } from '../support/signature-cases.js';
import {
  error,
  FORM,
  OK,
  ORDER,
  signed,
  SUBSCRIPTION,
  thrower,
  TRY_AGAIN,
  vkSide,
} from '../support/webhook.js';

let server, seen, handle;
beforeEach(() => {
  seen = [];
  handle = () => ({ order_id: 1 });
});

function webhook(path) {
  @Controller(path)
  @VkGroupRole(['admin'], { anyGroup: true })
  class PaymentsController {
    @Post()
    @VkPaymentWebhook()
    notify(@VkPayment() payment) {
      seen.push(payment);
      return handle(payment);
    }
  }
  return PaymentsController;
}

@Controller('forgotten')
class ForgottenController {
  @Post()
  @UseGuards({ canActivate: () => true })
  notify(@VkPayment() payment) {
    seen.push(payment);
  }
}

const { send, reply, codeOf } = vkSide(() => server);

describe.each(ADAPTERS)('%s', (adapter) => {
  async function start({ providers = [GLOBAL_GUARD], ...options } = {}) {
    const imports = [VkAuthModule.forRoot({ apps: [...CASES.options.apps, APP, OTHER_APP] })];
    const controllers = [webhook(), ForgottenController];
    server = await boot({ imports, controllers, providers }, { adapter, ...options });
  }

  describe('under APP_GUARD, in a class with a role', () => {
    beforeAll(() => start());
    afterAll(() => server.close());

    test.each(CASES.payments)('$name', async ({ body, expect: expected, fields = {} }) => {
      expect(await codeOf(body)).toBe(expected);
      expect(seen).toHaveLength(expected === 'ok' ? 1 : 0);
      for (const [name, value] of Object.entries(fields))
        expect(asInCases(seen[0][name])).toBe(value);
    });

    test('the notification is frozen, and holds no sig', async () => {
      const { body, payment } = signPayment(APP, { ...ORDER, site: 'vk', item_price: 0 });
      expect(await reply(body)).toEqual(OK);
      const { sig, ...data } = pairsOf(body);
      expect([Object.isFrozen(seen[0]), seen[0].getData(), seen[0]]).toEqual([true, data, payment]);
      expect(payment).toMatchObject({ item_price: 0, receiver_id: 1, status: 'chargeable' });
      expect(JSON.stringify(seen[0])).not.toContain(sig);
    });

    test.each([
      ['7', 7],
      ['s-7', 's-7'],
      ['9007199254740993', '9007199254740993'],
    ])('subscription_id %s loses nothing', async (subscription_id, value) => {
      await reply(signed({ ...SUBSCRIPTION, subscription_id }));
      expect(seen[0].subscription_id).toBe(value);
    });

    test.each([
      ['a repeated field', `${signed()}&item=item`, 11],
      ['a repeated sig', `${signed()}&sig=a`, 11],
      ['an empty body', '', 11],
      ['too much text', signed({ item: 'x'.repeat(8192) }), 11],
      ['an added field', `${signed()}&x=`, 10],
      ['sig in upper case', signed().replace(/\w+$/, (sig) => sig.toUpperCase()), 10],
      ["another app's key", signed({}, { ...APP, appSecret: OTHER_APP.appSecret }), 10],
      ['no app', signed({ app_id: undefined }), 11],
      ['an app id that is none', signed({ app_id: 'x' }), 10],
      [
        'a test order made live',
        signed({ notification_type: 'get_item_test' }).replace('_test', ''),
        10,
      ],
    ])('%s is refused', async (_, body, code) => {
      expect(await reply(body)).toEqual(error(code, expect.stringContaining('Invalid'), true));
      expect(seen).toEqual([]);
    });

    test.each(['amount=1data={}', 'action=pay-to-serviceamount=1'])(
      "VK Pay's form that starts with %s cannot be cut into an order",
      async (start) => {
        // The app signs its own form, with the buyer's words in it, and gives the buyer the result.
        const order = pairsOf(signed({ ...ORDER, sig: undefined }));
        const words = Object.keys(order)
          .sort()
          .map((name) => `${name}=${order[name]}`)
          .join('');
        const text = `${start}description=${words}z=merchant_id=5version=2`;
        const sig = createHash('md5')
          .update(text + APP.appSecret)
          .digest('hex');
        const [, name, value] = /(.*?)=(.*)/.exec(`${start}description=`);
        const cut = new URLSearchParams({
          [name]: value,
          ...order,
          z: 'merchant_id=5version=2',
          sig,
        });
        expect([await codeOf(String(cut)), seen]).toEqual([11, []]);
      },
    );

    test('a lone surrogate does not pass for the character that replaces it', async () => {
      const body = { ...pairsOf(signed({ item: '\ufffd' })), item: '\ud800' };
      expect(await codeOf(JSON.stringify(body), 'application/json')).toBe(11);
    });

    const text = fc.string({ unit: 'binary', minLength: 1, maxLength: 20 });
    const splinter = fc.oneof(
      fc.constantFrom(
        ...'&=%+[]0',
        '',
        '&a[b]=1',
        '&item[]=',
        '&__proto__=1',
        '&sig=',
        '%FF',
        '%00',
      ),
      text,
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 9), splinter), {
      maxLength: 3,
    });

    slowProperty(
      'after any edit, the handler gets the signed fields or nothing',
      [text, edits],
      async (item, all) => {
        const { body, payment } = signPayment(APP, { ...ORDER, item });
        const edited = all.reduce((rest, [at, cut, put]) => {
          const start = at % (rest.length + 1);
          return rest.slice(0, start) + put + rest.slice(start + cut);
        }, body);
        seen = [];
        const { status, body: answer } = await send(edited);
        const code = answer.response ? 'ok' : (answer.error?.error_code ?? status);
        expect(edited === body ? ['ok'] : ['ok', 10, 11, 400]).toContain(code);
        expect(seen.map((one) => one.getData())).toEqual(code === 'ok' ? [payment.getData()] : []);
      },
    );

    const types = [FORM, `${FORM}; charset=koi8-r`, 'application/json', 'text/plain', 'image/png'];
    slowProperty(
      'no other body reaches the handler or gives a 500',
      [
        fc.oneof(
          fc.json(),
          fc.array(splinter).map((parts) => parts.join('')),
        ),
        fc.constantFrom(...types),
      ],
      async (body, type) => {
        const { status, body: answer } = await send(body, type);
        // The 4xx are the body parser's, which comes before any route.
        expect([10, 11, 400, 415]).toContain(answer.error?.error_code ?? status);
        expect(seen).toEqual([]);
      },
    );
  });

  describe.each([
    ['bytes', 'raw', (body) => body],
    ['text', 'text', String],
  ])('behind a parser that gives %s', (_, kind, give) => {
    const prepare = (app) =>
      adapter === 'fastify'
        ? app.useBodyParser(FORM, {}, (_, body, done) => done(null, give(body)))
        : app.useBodyParser(kind, { type: '*/*' });
    beforeAll(() => start({ prepare }));
    afterAll(() => server.close());

    test.each(CASES.payments)('$name', async ({ body, expect: expected }) => {
      expect(await codeOf(body)).toBe(expected);
      const fields = { ...pairsOf(body), sig: undefined };
      expect(seen.map((one) => one.getData())).toEqual(expected === 'ok' ? [fields] : []);
    });

    test.each([
      ['a repeated field', `${signed()}&item=item`, 11],
      ['the same, escaped', `${signed()}&%69tem=item`, 11],
      ['an empty body', '', 11],
      ['too much text', signed({ item: 'x'.repeat(8192) }), 11],
      ['too many empty pairs', signed() + '&'.repeat(90_000), 11],
      ['text that is long only when encoded', signed({ item: '€'.repeat(8000) }), 'ok'],
      ['an escape that is not UTF-8', signed({ item: '\ufffd' }).replace('%EF%BF%BD', '%FF'), 11],
      [
        'a raw = and a bare name',
        signed({ item: 'a=b', x: '' }).replace('%3D', '=').replace('&x=', '&x'),
        'ok',
      ],
      ['__proto__ as an added field', `${signed()}&__proto__=1`, 11],
    ])('%s', async (_, body, code) => {
      expect(await codeOf(body)).toBe(code);
    });
  });

  describe('in an app of its own', () => {
    afterEach(() => server.close());

    test('a signed form that is refused is warned of once for each cause, and a forged one is not', async () => {
      await start();
      const faults = [
        [{ notification_type: 'get_gift\n' }, /notification_type is .*get_gift\\n/],
        [{ order_id: 'x' }, /order_id is/],
        [{ item: '' }, /item is/],
        [{ ...ORDER, item_price: '-1' }, /item_price is/],
        [{ ...SUBSCRIPTION, status: 'refunded' }, /status is/],
        [{ item: 'notification_type=' }, /exactly once/],
        [{ amount: 1 }, /VK Pay/],
      ];
      for (const [fault] of faults) await reply(signed({ ...fault, sig: 'a' }));
      expect(server.logged('warn')).toEqual([expect.stringContaining('appSecret')]);
      for (const [fault] of [...faults, ...faults]) expect(await codeOf(signed(fault))).toBe(11);
      expect(server.logged('warn').slice(1)).toEqual(
        faults.map(([, text]) => expect.stringMatching(text)),
      );
    });

    test('a wrong key is warned of once for each app, and a wrong app id once in all', async () => {
      await start();
      const wrongKey = (app) => signed({}, { ...app, appSecret: 'wrong' });
      const others = ['x', 7, 8, 9].map((app_id) => signed({ app_id }));
      const bodies = [...[APP, APP, OTHER_APP, OTHER_APP].map(wrongKey), ...others, 'a=1', ''];
      for (const body of bodies) await reply(body);
      expect(server.logged('warn')).toEqual(
        [`appSecret .* ${APP.appId}`, `appSecret .* ${OTHER_APP.appId}`, 'app_id 7 .* appId'].map(
          (text) => expect.stringMatching(text),
        ),
      );
      expect(server.logged('debug')).toEqual(bodies.map(() => expect.stringContaining('Refused')));
      expect(server.logged().join()).not.toMatch(/[\da-f]{32}/);
    });

    const wrap = { intercept: (_, next) => next.handle().pipe(map((data) => ({ data }))) };
    const remap = (to) => ({ intercept: (_, next) => next.handle().pipe(catchError(to)) });
    const ownFilter = { catch: (_, host) => host.getArgByIndex(1).status(418).send({ own: true }) };
    const strict = new ValidationPipe({ validateCustomDecorators: true, whitelist: true });

    test.each([
      ['nothing else', () => undefined],
      ['a global filter', (app) => app.useGlobalFilters(ownFilter)],
      ['a global pipe', (app) => app.useGlobalPipes(strict)],
      ['an interceptor that wraps results', (app) => app.useGlobalInterceptors(wrap)],
      [
        'one that replaces errors',
        (app) =>
          app.useGlobalInterceptors(remap(() => throwError(() => new BadGatewayException()))),
      ],
      ['one that swallows them', (app) => app.useGlobalInterceptors(remap(() => of('fine')))],
    ])("with %s, every reply has VK's shape", async (_, prepare) => {
      await start({ prepare });
      const body = signed();
      const { sig } = pairsOf(body);
      expect(await reply(`${body}0`)).toEqual(error(10, 'Invalid signature', true));
      for (const [handler, expected, logged] of [
        [async () => OK.response, OK],
        [() => of(OK.response), OK],
        [thrower(new VkPaymentError(20, 'No such item')), error(20, 'No such item', true)],
        [thrower(new VkPaymentError(2, 'Later')), error(2, 'Later', false)],
        [thrower(new VkPaymentError(2, 'Never', { critical: true })), error(2, 'Never', true)],
        [thrower(new VkPaymentError(21, 'Soon', { critical: false })), error(21, 'Soon', false)],
        [
          thrower(new Error(`No database for \x1b[2J${body}`)),
          TRY_AGAIN,
          'No database for \\u001b',
        ],
        [thrower(new BadGatewayException()), TRY_AGAIN, 'Bad Gateway'],
        [thrower(Object.create(null)), TRY_AGAIN, 'Object'],
        [() => ({ order_id: 1n }), TRY_AGAIN, 'BigInt'],
        ...[undefined, null, EMPTY].map((nothing) => [
          () => nothing,
          error(1, expect.any(String), true),
          'get_item',
        ]),
      ]) {
        handle = handler;
        const before = server.logged('error').length;
        expect(await reply(body)).toEqual(expected);
        expect(server.logged('error').slice(before)).toEqual(
          logged ? [expect.stringContaining(logged)] : [],
        );
      }
      for (const secret of [sig, APP.appSecret])
        expect(server.logged().join()).not.toContain(secret);
    });

    test.each([
      [
        'an interceptor whose commit fails',
        (app) =>
          app.useGlobalInterceptors({
            intercept: (_, next) => next.handle().pipe(map(thrower(new Error()))),
          }),
      ],
      ["another guard's refusal", (app) => app.useGlobalGuards({ canActivate: () => false })],
    ])('%s asks VK to try again', async (_, prepare) => {
      await start({ prepare });
      expect(await reply(signed())).toEqual(TRY_AGAIN);
      expect(server.logged('error')).toHaveLength(1);
    });

    test('@VkPayment() throws without the webhook', async () => {
      await start({ providers: [] });
      await send(signed(), FORM, '/forgotten').expect(500);
      expect(seen).toEqual([]);
      expect(server.logged('error').join()).toMatch(
        /ForgottenController\.notify.*@VkPaymentWebhook/,
      );
    });

    const only = (name) => (adapter === name ? test : test.skip);

    only('fastify')('bodyParser: false gives 415', async () => {
      await start({ appOptions: { bodyParser: false } });
      await send(signed()).expect(415);
    });

    only('express')('bodyParser: false cancels no order', async () => {
      await start({ appOptions: { bodyParser: false } });
      expect([await reply(signed()), await reply(signed())]).toEqual([TRY_AGAIN, TRY_AGAIN]);
      const chunked = request(server.url).post('/').type(FORM);
      chunked.write(signed());
      expect((await chunked).body).toEqual(TRY_AGAIN);
      expect(server.logged('warn')).toEqual([expect.stringContaining('useBodyParser')]);
    });

    test("and works with the manual's remedy", async () => {
      const prepare = (app) =>
        adapter === 'fastify' ? app.useBodyParser(FORM, {}) : app.useBodyParser('urlencoded');
      await start({ appOptions: { bodyParser: false }, prepare });
      expect(await reply(signed())).toEqual(OK);
    });
  });
});

test("a feature module's webhook takes its own app's keys", async () => {
  @Module({
    imports: [VkAuthModule.forRoot({ ...OTHER_APP, isGlobal: false })],
    controllers: [webhook()],
    providers: [SLOW_PROVIDER],
  })
  class FeatureModule {}
  server = await boot({ imports: [VkAuthModule.forRoot(APP), FeatureModule] });
  const codes = [await codeOf(signed()), await codeOf(signed({}, OTHER_APP))];
  await server.close();
  expect(codes).toEqual([10, 'ok']);
});

test('without VkAuthModule a unit test compiles, and an app stops at boot', async () => {
  @Controller()
  class Alone {
    @Post()
    @VkPaymentWebhook()
    notify() {}
  }
  await Test.createTestingModule({ controllers: [Alone] }).compile();
  await expect(boot({ controllers: [Alone] })).rejects.toThrow('needs VkAuthModule');
});

test('signPayment reproduces the cases, and names an invalid field', () => {
  for (const { body } of CASES.payments.filter((one) => one.expect === 'ok')) {
    const { sig, ...fields } = pairsOf(body);
    expect(
      CASES.options.apps.map((app) => pairsOf(signed({ item_id: undefined, ...fields }, app)).sig),
    ).toContain(sig);
  }
  expect(() => signPayment(APP, { order_id: undefined }).payment).toThrow('order_id');
});

import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { applyDecorators, Controller, Next, Post, Req, Res, UseFilters } from '@nestjs/common';
import { VkAuthModule } from 'nestjs-vk-auth';
import { VkPaymentError, VkPaymentWebhook } from 'nestjs-vk-auth/payments';
import { concatMap, retry, tap, timeout } from 'rxjs';
import { ADAPTERS, boot } from '../support/apps.js';
import { APP } from '../support/launches.js';
import { error, OK, signed, thrower, TRY_AGAIN, vkSide } from '../support/webhook.js';

let server, handle;
beforeEach(() => void (handle = () => OK.response));
afterEach(() => server?.close().then(() => (server = undefined)));

const { send, reply } = vkSide(() => server);
const around =
  (...operators) =>
  (app) =>
    app.useGlobalInterceptors({ intercept: (_, next) => next.handle().pipe(...operators) });

describe.each(ADAPTERS)('%s', (adapter) => {
  async function start({ prepare = undefined, parameter = Req(), above = [] } = {}) {
    @Controller()
    class ShopController {
      @Post()
      @applyDecorators(...above)
      @VkPaymentWebhook()
      notify(@parameter argument) {
        return handle(argument);
      }
    }
    const imports = [VkAuthModule.forRoot(APP)];
    server = await boot({ imports, controllers: [ShopController] }, { adapter, prepare });
  }

  const onFastify = adapter === 'fastify' ? test : test.skip;

  onFastify.each([
    ['always', Infinity],
    ['once', 1],
  ])('an onSend hook that throws %s gives a 500, and the app lives on', async (_, times) => {
    let left = 0;
    const onSend = async () => {
      if (left-- > 0) throw new Error('The session store is down.');
    };
    await start({
      prepare: (app) => void app.getHttpAdapter().getInstance().addHook('onSend', onSend),
    });
    for (const body of ['a=1', signed()]) {
      left = times;
      await send(body).expect(500);
    }
    left = 0;
    expect(await reply(signed())).toEqual(OK);
  });

  test("a handler's own send asks VK to try again, and fails its transaction", async () => {
    const ends = [];
    const transaction = around(
      tap({ next: () => ends.push('commit'), error: () => ends.push('rollback') }),
    );
    const prepare = (app) => {
      transaction(app);
      // With a slow hook, Fastify does not survive a second send.
      app
        .getHttpAdapter()
        .getInstance()
        .addHook?.('onSend', () => sleep(5));
    };
    await start({ prepare, parameter: Res({ passthrough: true }) });
    for (const returned of [() => undefined, () => OK, (response) => response]) {
      handle = (response) => returned(response.json?.(OK) ?? response.send(OK));
      expect(await reply(signed())).toEqual(TRY_AGAIN);
    }
    handle = (response) => (response.header('X-Own', 'kept'), OK.response);
    await send(signed()).expect(200, OK).expect('X-Own', 'kept');
    expect(ends).toEqual(['rollback', 'rollback', 'rollback', 'commit']);
    expect(server.logged('error')).toEqual(
      Array(3).fill(expect.stringContaining('Return the value')),
    );
  });

  test("a failed commit is no success when the route's own filter takes the error", async () => {
    const own = { catch: (_, host) => host.getArgByIndex(1).status(500).send({ own: true }) };
    await start({ prepare: around(tap(thrower(new Error()))), above: [UseFilters(own)] });
    expect(await reply(signed())).toEqual(TRY_AGAIN);
  });

  test("the reply waits for the app's interceptors", async () => {
    let isCommitted = false;
    await start({
      prepare: around(concatMap(async () => void (isCommitted = await sleep(30, true)))),
    });
    expect([await reply(signed()), isCommitted]).toEqual([OK, true]);
  });

  test('a handler that outlasts a timeout asks VK to try again', async () => {
    await start({ prepare: around(timeout(5)) });
    let finish;
    const late = new Promise((resolve) => (finish = resolve));
    handle = () => late;
    expect(await reply(signed())).toEqual(TRY_AGAIN);
    finish(OK.response);
    await setImmediate();
    expect(server.logged('error')).toEqual([expect.stringContaining('Timeout')]);
  });

  test("under an interceptor that retries, the handler's last run decides", async () => {
    let commits;
    await start({
      prepare: around(
        tap(() => commits.shift()?.()),
        retry(1),
      ),
    });
    const [succeed, fail, refuse] = [
      handle,
      thrower(new Error()),
      thrower(new VkPaymentError(21, 'Sold out')),
    ];
    for (const [runs, commit, expected] of [
      [[fail, succeed], [], OK],
      [[refuse, succeed], [], OK],
      [[fail, refuse], [], error(21, 'Sold out', true)],
      [[refuse, fail], [], TRY_AGAIN],
      [[succeed, succeed], [fail], OK],
      [[succeed, fail], [fail], TRY_AGAIN],
      [[fail, succeed], [fail], TRY_AGAIN],
    ]) {
      commits = commit;
      handle = () => runs.shift()();
      expect([await reply(signed()), runs]).toEqual([expected, []]);
    }
  });

  test.each([Res, Next])('a handler that takes the response over stops the boot (%#)', (Take) =>
    expect(start({ parameter: Take() })).rejects.toThrow(
      /Return the value.*ShopController\.notify/s,
    ),
  );

  test('what a handler returns is a success only if it is one', async () => {
    await start();
    const soldOut = error(21, 'Sold out', true);
    const unsupported = error(1, expect.any(String), true);
    for (const [result, expected, logged] of [
      [OK, OK],
      [{ ...OK, error: null }, OK],
      [{ order_id: 1, response: 'own' }, { response: { order_id: 1, response: 'own' } }],
      [soldOut, soldOut],
      [JSON.stringify(OK.response), OK],
      [JSON.stringify(OK), OK],
      [JSON.stringify(soldOut), soldOut],
      ...['[{}]', 'null', '{', '"{}"'].map((text) => [text, unsupported, 'get_item']),
      [soldOut.error, soldOut],
      [{ response: soldOut }, soldOut],
      [{ ...OK, ...soldOut }, soldOut],
      [error(21, 'Sold out', false), error(21, 'Sold out', false)],
      [error('21', 'Sold out', 0), error(21, 'Sold out', false)],
      [error(21, 'Sold out'), soldOut],
      [error(2, 'Later'), error(2, 'Later', false)],
      [new VkPaymentError(21, 'Sold out'), soldOut],
      [{ error: new VkPaymentError(21, 'Sold out') }, soldOut],
      [new Error('No database'), TRY_AGAIN, 'No database'],
      [{ error: 'Sold out' }, TRY_AGAIN, 'error_code'],
      ...[false, true, 0, 7, '', 'ok', [], [OK], new Date(), { response: null }].map((other) => [
        other,
        unsupported,
        'get_item',
      ]),
    ]) {
      handle = () => result;
      const before = server.logged('error').length;
      expect([result, await reply(signed())]).toEqual([result, expected]);
      expect(server.logged('error').slice(before)).toEqual(
        logged ? [expect.stringContaining(logged)] : [],
      );
    }
  });
});

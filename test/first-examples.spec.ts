// The examples that open the manual's sections on users, bridge replies and payments, in one app.
import { jest } from '@jest/globals';
import { signHash, signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { ADAPTERS, headersOf } from './support/apps.js';
import { runCli } from './support/cli.js';
import { bootFirstExamples } from './support/first-examples.js';
import { APP, launch } from './support/launches.js';
import { ORDER, signed, SUBSCRIPTION, vkSide } from './support/webhook.js';

describe.each(ADAPTERS)('on %s', (adapter) => {
  let server;
  beforeAll(async () => void (server = await bootFirstExamples('first', { adapter })));
  afterAll(() => server.close());

  const post = (path, reply) => request(server.url).post(path).set(headersOf(launch())).send(reply);

  test('a user is loaded', async () => {
    await server.get('/profile', launch()).expect(200, { vkId: 42, name: 'New user' });
    await server.get('/profile').expect(401);
  });

  test("only the user's own phone number is taken", async () => {
    const reply = signPhoneNumber(APP, { vk_user_id: 42, phone_number: '7001' });
    await post('/phone', reply).expect(201, { phone: '7001' });
    for (const wrong of [{ ...reply, phone_number: '7002' }, signPhoneNumber(APP), undefined]) {
      await post('/phone', wrong).expect(400);
    }
  });

  test("only the user's own fresh hash of that payload is taken", async () => {
    const hash = (other) => signHash(APP, { vk_user_id: 42, payload: 'reset', ...other });
    await post('/reset', hash({})).expect(201);
    for (const other of [{ payload: 'play' }, { vk_user_id: 43 }, { ts: new Date(0) }]) {
      await post('/reset', hash(other)).expect(400);
    }
  });

  test.each([[[]], [['--live']]])('an item is sold and refunded, with %j', async (flags) => {
    const log = jest.spyOn(console, 'log').mockImplementation(() => undefined);
    const args = ['pay', `${server.url}/vk/payments`, 'item=coins_100', 'user_id=7', '--refund'];
    expect(await runCli([...args, ...flags])).toMatchObject({ status: 0 });
    expect(log.mock.calls.slice(-2)).toEqual([
      ['chargeable', '100 coins', 7],
      ['refunded', '100 coins', 7],
    ]);
  });

  test.each([
    { item: 'constructor' },
    { item: 'other', ...ORDER },
    { item: 'coins_100', site: 'OK' },
    { item: 'coins_100', notification_type: 'get_subscription' },
    SUBSCRIPTION,
  ])('%j is not for sale', async (fields) => {
    const { codeOf } = vkSide(() => server);
    expect(await codeOf(signed(fields), undefined, '/vk/payments')).toBe(20);
  });
});

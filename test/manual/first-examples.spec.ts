// The examples that open the manual's sections on users and bridge replies, in one app.
import { signHash, signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { ADAPTERS, headersOf } from '../support/apps.js';
import { bootFirstExamples } from '../support/first-examples.js';
import { APP, launch } from '../support/launches.js';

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
});

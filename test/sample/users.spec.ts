import { inspect } from 'node:util';
import { signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { DataSource } from 'typeorm';
import { DatabaseModule } from '../../sample/database/database.module.js';
import { Users } from '../../sample/users/users.service.js';
import { boot, headersOf } from '../support/apps.js';
import { APP, forged, launch } from '../support/launches.js';
import { shopModules, times } from '../support/shop.js';

let server, db;
beforeAll(async () => {
  const { imports, override } = await shopModules();
  server = await boot({ imports }, { override });
  db = server.app.get(DataSource);
}, 60_000);
beforeEach(() => db.query('TRUNCATE users RESTART IDENTITY'));
afterAll(() => server.close());

const profile = async (caller = launch()) =>
  (await server.get('/profile', caller).expect(200)).body;

test("a new user's first requests make one row, and a forged one none", async () => {
  const [first, ...rest] = await times(20, () => profile(launch({ vk_user_id: 2 ** 40 })));
  expect(first).toMatchObject({ vkId: 2 ** 40, phone: null });
  expect(rest).toEqual(Array(19).fill(first));
  await server.get('/profile', forged()).expect(401);
  expect(await db.query('SELECT count(*) FROM users')).toEqual([{ count: '1' }]);
});

test('a known user writes no row and uses up no id', async () => {
  const version = () => db.query('SELECT xmin::text FROM users');
  await profile();
  const before = await version();
  await times(10, () => profile());
  expect(await version()).toEqual(before);
  expect((await profile(launch({ vk_user_id: 7 }))).id).toBe('2');
});

test('with no server and no embedded database, the boot asks for DATABASE_URL', async () => {
  const { guests, override } = await shopModules();
  const booting = boot({ imports: [...guests, DatabaseModule] }, { override });
  await expect(booting).rejects.toThrow('Set DATABASE_URL');
});

test('an id has 64 bits', async () => {
  await db.query('ALTER TABLE users ALTER id RESTART WITH 9007199254740993');
  expect((await profile()).id).toBe('9007199254740993');
});

test('a ban refuses that user alone', async () => {
  await profile();
  await db.query('UPDATE users SET banned = true WHERE vk_id = 42');
  const { body } = await server.get('/profile', launch()).expect(403);
  expect(body.errorCode).toBe('VK_USER_REFUSED');
  await profile(launch({ vk_user_id: 7 }));
});

test('only a number that VK signed for the caller is saved', async () => {
  const post = (reply) =>
    request(server.url).post('/profile/phone').set(headersOf(launch())).send(reply);
  const signedFor = (vk_user_id) => signPhoneNumber(APP, { vk_user_id, phone_number: '7001' });
  for (const bad of [signedFor(7), { ...signedFor(42), phone_number: '7002' }, undefined]) {
    await post(bad).expect(400);
  }
  expect((await profile()).phone).toBeNull();
  await post(signedFor(42)).expect(201);
  expect((await profile()).phone).toBe('7001');
  expect((await profile(launch({ vk_user_id: 7 }))).phone).toBeNull();
});

test('the error for a number that is not saved has a code, and not the number', async () => {
  const phone = '79991234567';
  const user = await profile();
  await db.query('ALTER TABLE users ADD CONSTRAINT fault CHECK (phone IS NULL)');
  const saving = server.app.get(Users).savePhone(user, phone);
  const error = await saving.catch((thrown) => thrown);
  await db.query('ALTER TABLE users DROP CONSTRAINT fault');
  expect(error.message).toContain('23514');
  expect(inspect(error, { depth: null, showHidden: true })).not.toContain(phone);
});

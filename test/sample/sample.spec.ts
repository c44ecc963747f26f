import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import request from 'supertest';
import { runCli } from '../support/cli.js';
import { APP, APP_ENV, INVALID, launch } from '../support/launches.js';
import { startSample } from '../support/sample.js';

const ENV_FILE = `\ufeffVK_APP_ID=${APP.appId}\r\nVK_APP_SECRET="${APP.appSecret}"\r\n`;

let sample;
afterEach(() => sample.stop());

test('the demo prints a curl line that works until it is edited', async () => {
  sample = await startSample();
  const [, header, url] = /^curl -H "Authorization: (.+)" (\S+)$/m.exec(sample.output);
  const { body } = await request(url).get('').set('Authorization', header).expect(200);
  expect(body.vk_user_id).toBe(1001);
  await request(url)
    .get('')
    .set('Authorization', header.replace('=1001', '=1'))
    .expect(401, INVALID);
});

test("pay fills the wallet with the demo's key, which is never printed", async () => {
  sample = await startSample();
  const command = `pay ${sample.url}/vk/payments item=coins_100 user_id=1001 --env .env.demo`;
  expect((await runCli(command.split(' '), { env: {}, cwd: sample.cwd })).status).toBe(0);
  const [, header] = /"Authorization: (.+)"/.exec(sample.output);
  await request(sample.url)
    .get('/wallet')
    .set('Authorization', header)
    .expect(200, { coins: 0, vip: false, test: { coins: 100, vip: false } });
  const [, key] = /VK_APP_SECRET=(.+)/.exec(readFileSync(join(sample.cwd, '.env.demo'), 'utf8'));
  expect(sample.logged()).not.toContain(key);
});

test('a user is created once', async () => {
  sample = await startSample(APP_ENV);
  const profile = () =>
    request(sample.url).get('/profile').set('Authorization', launch().authorization);
  const { body } = await profile().expect(200);
  expect(body).toEqual({
    id: '1',
    vkId: 42,
    okId: null,
    firstSeen: expect.any(String),
    phone: null,
  });
  await profile().expect(200, body);
});

test('it logs a refusal once it has started', async () => {
  sample = await startSample(APP_ENV);
  await request(sample.url).get('/me').expect(401);
  await sample.stop();
  expect(sample.logged()).toContain('Refused (missing)');
});

test.each([
  ['the environment', APP_ENV, undefined],
  ['a .env saved on Windows', {}, ENV_FILE],
])('with an app in %s, it prints nothing signed', async (_, env, file) => {
  sample = await startSample(env, file);
  expect(sample.output.split('\n')).toEqual([
    expect.stringContaining('its data is not kept'),
    `Serving VK app ${APP.appId} at ${sample.url}`,
    '',
  ]);
  await request(sample.url).get('/me').set('Authorization', launch().authorization).expect(200);
});

test.each([
  ['VK_APP_SECRET', { VK_APP_ID: '1' }, undefined],
  ['VK_APP_ID', { VK_APP_SECRET: APP.appSecret }, undefined],
  ['VK_APP_ID must be a number', { ...APP_ENV, VK_APP_ID: 'app1' }, undefined],
  ['PORT', { PORT: 'http' }, undefined],
  ['DATABASE_URL must look like', { DATABASE_URL: `u:${APP.appSecret}@db` }, undefined],
  ['DATABASE_URL=value', {}, 'database_url=postgres://127.0.0.1:1/db'],
  ['UTF-16', {}, Buffer.from(ENV_FILE, 'utf16le')],
  ['VK_APP_ID=value', {}, 'set VK_APP_ID=1'],
])('it stops with one line that names %s', async (name, env, file) => {
  sample = await startSample(env, file);
  expect(sample.status).toBe(1);
  expect(sample.output.trim().split('\n')).toEqual([expect.stringContaining(name)]);
  expect(sample.output).not.toContain(APP.appSecret);
});

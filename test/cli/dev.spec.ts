// `nestjs-vk-auth dev` as a command and as a server. test/browser has its page.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import request from 'supertest';
import { WebSocket } from 'ws';
import { PLATFORMS } from '../../lib/core/launch/params.js';
import { runCli } from '../support/cli.js';
import { serve, startDev } from '../support/dev.js';
import { APP, APP_ENV, authenticator, verdict } from '../support/launches.js';

const FRONT = 'http://127.0.0.1:1';
const folder = mkdtempSync(join(tmpdir(), 'vk-dev-'));
let files = 0;
function file(content) {
  writeFileSync(join(folder, `${++files}.json`), content);
  return join(folder, `${files}.json`);
}

let dev, port, backEnd, notified;
beforeAll(async () => {
  backEnd = await serve((one, response) => {
    notified = one.url;
    response.end(JSON.stringify({ response: { title: `Key ${APP.appSecret}`, price: 1 } }));
  });
  dev = await startDev([FRONT, '--payments', `${backEnd.url}/own`]);
  port = Number(new URL(dev.url).port);
});
afterAll(async () => {
  await Promise.all([dev.stop(), backEnd.stop()]);
  rmSync(folder, { recursive: true });
});

const post = (name, body = {}, url = dev.url) => request(url).post(`api/${name}`).send(body);

test('it prints its address alone, and signs launches that the guard accepts', async () => {
  const { body } = await post('launch').expect(200);
  expect(verdict(body.address)).toBe('ok');
  expect(dev.logged()).toBe(`http://127.0.0.1:${port}/\n`);
});

test.each(['SIGINT', 'SIGTERM'])('%s ends it, though a page is watching', async (signal) => {
  const own = await startDev([FRONT]);
  const socket = new WebSocket(own.url);
  await once(socket, 'open');
  const [ended] = await Promise.all([own.stop(signal), once(socket, 'close')]);
  expect(ended).toEqual([null, signal]);
});

describe('a launch', () => {
  async function launchesOf(fields) {
    const [first, next] = await Promise.all(
      ['launch', 'launchParams'].map((name) => post(name, { fields })),
    );
    return [first.body.address, next.body].map((one) =>
      authenticator.getLaunchParams(one).getData(),
    );
  }

  test('on VK has a vk_ref, and nothing of Odnoklassniki', async () => {
    for (const launch of await launchesOf({})) {
      expect(launch).toMatchObject({ vk_ref: 'other', vk_is_favorite: '0', vk_is_app_user: '1' });
      expect(Object.keys(launch).join()).not.toMatch(/_ok_|vk_client/);
    }
  });

  test.each(PLATFORMS.filter((name) => name.endsWith('_ok')))(
    "on %s is Odnoklassniki's",
    async (vk_platform) => {
      for (const launch of await launchesOf({ vk_platform, vk_user_id: '7' })) {
        expect(launch).toMatchObject({
          vk_client: 'ok',
          vk_ok_user_id: '500000000007',
          vk_ok_app_id: String(500_000_000_000 + APP.appId),
          vk_original_vk_id: '7',
          vk_are_notifications_enabled: 'false',
          vk_is_app_user: 'true',
          vk_ts: expect.stringMatching(/^\d{13}$/),
        });
        expect(launch).not.toHaveProperty('vk_is_favorite');
      }
    },
  );

  test('takes a field from the address over those', async () => {
    const own = { vk_ok_user_id: '9', vk_is_favorite: '1', vk_ref: 'feed' };
    for (const launch of await launchesOf({ vk_platform: 'desktop_web_ok', ...own })) {
      expect(launch).toMatchObject(own);
    }
  });
});

describe('bad input gets one line', () => {
  const replies = (content) => [FRONT, '--replies', file(content)];

  test.each(
    [
      ['whole address', []],
      ['whole address', ['localhost:5173']],
      ['whole address', ['javascript:alert(1)']],
      ['without a password', [`http://user:${APP.appSecret}@127.0.0.1:1`]],
      ['another --port', ['http://localhost:4400']],
      ['0 to 65535', [FRONT, '--port', '65536']],
      ['0 to 65535', [FRONT, '--port', '']],
      ['such as /vk/payments', [FRONT, '--payments', 'vk/payments']],
      ['such as /vk/payments', [FRONT, '--payments', '//127.0.0.1:2/']],
      ['vk_key=value', [FRONT, 'user_id=1']],
      ['vk_user_id cannot be read', [FRONT, `vk_user_id=${APP.appSecret}`]],
      ['Use: dev', [FRONT, '--host', '127.0.0.2']],
      ['Check its path', [FRONT, '--replies', 'absent.json']],
      ['is not JSON at line 3', replies('{\r\n"VKWebAppA": {},\r\n}')],
      ['is not JSON', replies('')],
      ['is not JSON', replies(`${APP.appSecret}=1`)],
      ['no JSON object', replies('[]')],
      ['"Share", which is no bridge method', replies('{"Share": {}}')],
      ['no API method', replies('{"__proto__": {}}')],
      ['VKWebAppShare no object', replies('{"VKWebAppShare": true}')],
      ['Save it as UTF-8', replies(Buffer.from('{"VKWebAppA": {"a": "\xe4\xe0"}}', 'latin1'))],
      ['VK_APP_SECRET', [FRONT], { VK_APP_ID: '1' }],
      ['is in use', () => [FRONT, '--port', String(port)]],
    ].map(([advice, args, env = APP_ENV]) => ({ advice, args, env })),
  )('%#: $advice', async ({ advice, args, env }) => {
    const all = typeof args === 'function' ? args() : args;
    const { status, stdout, stderr } = await runCli(['dev', ...all], { env });
    expect([status, stdout, ...stderr.split('\n')]).toEqual([
      2,
      '',
      expect.stringContaining(advice),
      '',
    ]);
    expect(stderr).not.toContain(APP.appSecret.slice(0, 8));
  });
});

describe('--replies reads as a clean file does', () => {
  const replies = { VKWebAppShare: { text: 'привет' } };
  const json = JSON.stringify(replies, null, 2);
  const utf16 = (content) => Buffer.from(content, 'utf16le');

  test.each([
    ['a BOM and CRLF', `\ufeff${json.replaceAll('\n', '\r\n')}`],
    ['UTF-16', utf16(`\ufeff${json}`)],
    ['UTF-16 with no BOM', utf16(json)],
    ['big-endian UTF-16', utf16(`\ufeff${json}`).swap16()],
  ])('with %s', async (_, content) => {
    const own = await startDev([FRONT, '--replies', file(content)]);
    const { body } = await Promise.resolve(post('setup', {}, own.url)).finally(own.stop);
    expect(body.replies).toEqual({ bridge: replies, api: {} });
  });
});

describe("it signs with the user's key, so", () => {
  test('the key stays in the process', async () => {
    const names = ['setup', 'launch', 'launchParams', 'phone', 'email', 'hash', 'offer', 'sales'];
    const replies = await Promise.all([
      ...names.map((name) => post(name, { item: 'a' }).expect(200)),
      request(dev.url).get('').expect(200),
    ]);
    expect(replies.map((reply) => reply.text).join() + dev.logged()).not.toContain(APP.appSecret);
  });

  test('the drafts of a reply hide it too', async () => {
    const response = await fetch(`${dev.url}api/offer`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', Accept: 'application/x-ndjson' },
      body: JSON.stringify({ item: APP.appSecret }),
    });
    const lines = (await response.text()).trim().split('\n');
    expect(lines).toEqual(Array(3).fill(expect.stringContaining('item=***')));
    expect(lines.join()).not.toContain(APP.appSecret);
  });

  // The whole of 127.0.0.0/8 is this machine on Linux alone.
  (process.platform === 'linux' ? test : test.skip)('it listens on 127.0.0.1 only', async () => {
    await expect(once(connect(port, '127.0.0.2'), 'connect')).rejects.toThrow('ECONNREFUSED');
  });

  test.each([
    ['Host', 'localhost:PORT', 200],
    ['Host', 'evil.example:PORT', 403],
    ['Host', '127.0.0.1.evil.example:PORT', 403],
    ['Host', '127.0.0.1:1', 403],
    ['Host', 'localhost', 403],
    ['Origin', 'http://127.0.0.1:PORT', 200],
    ['Origin', FRONT, 403],
    ['Origin', 'http://evil.example:PORT', 403],
    ['Origin', 'https://127.0.0.1:PORT', 403],
    ['Origin', 'null', 403],
  ])('%s: %s gets %d, and no CORS header', async (name, value, status) => {
    const header = { [name]: value.replace('PORT', port) };
    for (const one of [post('launch'), request(dev.url).get('')]) {
      const { headers } = await one.set(header).expect(status);
      expect(Object.keys(headers).join()).not.toContain('access-control');
    }
  });

  test.each([
    [{}, 101],
    [{ Host: 'evil.example' }, 403],
    [{ Origin: FRONT }, 403],
  ])('a WebSocket with %j gets %d', async (headers, status) => {
    const socket = new WebSocket(dev.url, { headers });
    const [answer] = await Promise.race([
      once(socket, 'open').then(() => [101]),
      once(socket, 'unexpected-response').then(([, response]) => [response.statusCode]),
    ]);
    socket.terminate();
    expect(answer).toBe(status);
  });

  test('it signs nothing for a request that needs no preflight', async () => {
    await request(dev.url).get('api/launch').expect(404);
    await request(dev.url).post('api/launch').type('text').send('{}').expect(400);
  });

  test('no request changes the two addresses', async () => {
    const other = 'http://127.0.0.1:2/';
    const members = { url: other, frontEnd: other, payments: other, item: 'a' };
    const { body } = await post('launch', members).query(members);
    expect(new URL(body.address).origin).toBe(FRONT);
    notified = undefined;
    await post('offer', members).query(members).expect(200);
    expect(notified).toBe('/own');
  });

  test('it serves no file but those of its page', async () => {
    for (const path of ['/../server.js', '/%2e%2e/server.js', '//etc/passwd', '/protocol.d.ts']) {
      const [response] = await once(httpRequest(dev.url, { path }).end(), 'response');
      expect([response.statusCode, await text(response)]).toEqual([404, 'There is no such page.']);
    }
  });

  test('a body over 64 KiB is refused, with a length or without', async () => {
    const padded = (size) => JSON.stringify({}).padEnd(size);
    await request(dev.url).post('api/setup').type('json').send(padded(65_536)).expect(200);
    await request(dev.url).post('api/setup').type('json').send(padded(65_537)).expect(413);
    const headers = { 'Content-Type': 'application/json' };
    const chunked = httpRequest(`${dev.url}api/setup`, { method: 'POST', headers });
    chunked.write(padded(65_537));
    expect((await once(chunked.end(), 'response'))[0].resume().statusCode).toBe(413);
  });

  test('no request ends the process', async () => {
    for (const [name, body] of [
      ['launch', '{'],
      ['launch', 'null'],
      ['launch', '{"fields":{"sign":"a"}}'],
      ['launch', '{"fields":{"vk_ref":"\\ud800"}}'],
      ['launch', '{"fields":{"vk_ref":{}}}'],
      ['phone', '{"fields":{"vk_user_id":"x"}}'],
      ['hash', '{"payload":{"toString":1}}'],
      ['offer', '{"item":[]}'],
      ['change', '{"id":{"toString":1}}'],
      ['change', '{"id":1,"change":"constructor"}'],
    ]) {
      await request(dev.url).post(`api/${name}`).type('json').send(body).expect(400);
    }
    const host = `Host: 127.0.0.1:${port}\r\n`;
    for (const raw of [
      '\0\xff\r\n\r\n',
      `GET http://[ HTTP/1.1\r\n${host}\r\n`,
      `CONNECT 127.0.0.1:1 HTTP/1.1\r\n${host}\r\n`,
      `GET / HTTP/1.1\r\n${host}Connection: upgrade\r\nUpgrade: x\r\n\r\n`,
      `GET / HTTP/1.1\r\n${host}Connection: upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Key: \xff\r\n\r\n\x88\xff`,
      `POST /api/setup HTTP/1.1\r\n${host}Content-Length: 9\r\n\r\n{`,
    ]) {
      await once(connect(port, '127.0.0.1').end(raw).resume(), 'close');
    }
    await post('setup').expect(200);
    expect(dev.logged()).toBe(`${dev.url}\n`);
  });
});

// The manual's page on deploying, on a real nginx.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { kept, openApp, page, startPackedDev } from '../support/browser.js';
import { APP_ENV, launch } from '../support/launches.js';
import { startNginx } from '../support/nginx.js';
import { freePort } from '../support/port.js';
import { startSample } from '../support/sample.js';
import { bootGateway } from '../support/socket-app.js';

/** nginx logs a request after it has answered. */
async function logWith(nginx, text) {
  while (!nginx.logged().includes(text)) await sleep(10);
  return nginx.logged();
}

test('the sample sells behind it, and no log has a signature', async () => {
  const nginx = kept(await startNginx(kept(await startSample(APP_ENV)).url));
  const env = { ...APP_ENV, NODE_EXTRA_CA_CERTS: nginx.certificate };
  const dev = await startPackedDev([nginx.url, '--payments', '/vk/payments'], { env });
  const tab = await page.context().browser().newPage({ ignoreHTTPSErrors: true });
  const app = await openApp(dev.url, tab);
  await app.getByRole('button', { name: 'Buy 100 coins' }).click();
  await tab.getByRole('button', { name: 'Confirm' }).click();
  await app.locator('#test-coins', { hasText: '100' }).waitFor();
  await tab.close();
  const log = await logWith(nginx, '"POST /vk/payments" 200');
  expect(log).toContain('"GET /" 200');
  expect(log).not.toMatch(/sign?=|vk_/);
}, 120_000);

test('a socket gets through, and its launch is not logged', async () => {
  const server = await bootGateway('ws', { handshake: true });
  kept({ stop: server.close });
  const nginx = kept(await startNginx(server.url));
  const address = `${nginx.url.replace('http', 'ws')}/?${launch().query}`;
  const socket = new WebSocket(address, { ca: readFileSync(nginx.certificate) });
  await once(socket, 'open');
  socket.send('{"event":"guarded"}');
  expect(JSON.parse((await once(socket, 'message'))[0]).data).toEqual({ id: 42 });
  socket.close();
  expect(await logWith(nginx, '"GET /" 101')).not.toContain('sign=');
});

test.each([
  ['keeps it out with the recipe', (text) => text, 0],
  ['logs it without the two log lines', (text) => text.replace(/^ +\w+_log .*/gm, ''), 5],
])('with the app down, nginx %s', async (_, edit, count) => {
  const nginx = kept(await startNginx(`http://127.0.0.1:${await freePort()}`, edit));
  const address = `${nginx.url}/?${launch().query}`;
  const options = { ca: readFileSync(nginx.certificate), headers: { referer: address } };
  (await once(get(address, options), 'response'))[0].resume();
  expect((await logWith(nginx, '" 502')).split('sign=').length - 1).toBe(count);
});

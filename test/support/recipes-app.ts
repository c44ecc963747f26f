// The sample's folders and every recipe in one app, which runs in a process of its own.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { JwtService } from '@nestjs/jwt';
import { signPayment, signPhoneNumber } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { headersOf } from './apps.js';
import { runCli } from './cli.js';
import { dropJsFromImports, editFile, writeExamples } from './examples.js';
import { forkApp } from './fork-app.js';
import { APP, APP_ENV, base64, launch } from './launches.js';

const PAGE = 'docs/recipes.md';
const ADMIN_JWT_SECRET = 'admin-secret';

/** What the manual's table says to install on this major of Nest. */
export function packagesFor(nest) {
  const bare = (name) => name.replace(/@\d+$/, '');
  const rows = [...readFileSync(PAGE, 'utf8').matchAll(/^\| [\w ]+\| `.*/gm)].map(([row]) => {
    const [, , latest, earlier] = row.split('|').map((cell) => cell.replaceAll('`', '').trim());
    const [on11, on10 = on11] = earlier.split('; on 10, ');
    const older = { 10: on10, 11: on11 }[nest]?.split(' ') ?? [];
    return latest.split(' ').map((name) => older.find((one) => bare(one) === bare(name)) ?? name);
  });
  // The recipe for Redis is for an app that has these already.
  rows.push([`@nestjs/websockets@${nest}`, `@nestjs/platform-socket.io@${nest}`]);
  const isEmbedded = (name) => name.includes('pglite');
  return {
    embedded: rows.flat().filter(isEmbedded),
    rest: rows.flat().filter((name) => !isEmbedded(name)),
  };
}

export function copyRecipes(folder, { isEmbedded = true, dropsJs = false } = {}) {
  const edit = (name, change) => editFile(join(folder, name), change);
  for (const page of [PAGE, 'docs/deploying.md']) writeExamples(page, folder);
  cpSync('test/support/recipes-app', folder, { recursive: true });
  edit('instrument.ts', (code) =>
    `import { inMemory } from './envelopes.js';\n${code}`.replace('init({', '$& ...inMemory,'),
  );
  edit('shop/payments.controller.ts', (code) =>
    code
      .replace('import { Controller', "import { reportErrors } from '../report-errors.js';\n$&")
      .replace('import { Controller', "import { ApiExcludeController } from '@nestjs/swagger';\n$&")
      .replace('{ Controller', '{ UseInterceptors, Controller')
      .replace('@Controller', '@ApiExcludeController()\n@UseInterceptors(reportErrors)\n$&'),
  );
  if (!isEmbedded) {
    rmSync(join(folder, 'embedded-database'), { recursive: true });
    edit('app.module.ts', (code) => code.replace(/.*EmbeddedDatabaseModule.*\n/g, ''));
  }
  if (dropsJs) dropJsFromImports(folder);
}

export async function startRecipes(built, env = {}) {
  const settings = { ...APP_ENV, ADMIN_JWT_SECRET, SENTRY_DSN: 'http://key@127.0.0.1:1/1', ...env };
  const { child, closed, next } = forkApp('main.js', built, settings);
  return {
    url: await next(),
    ask: (message) => (child.send(message), next()),
    stop: () => (child.kill(), closed),
  };
}

export async function trySelling({ url }, vk_user_id) {
  const args = ['pay', `${url}/vk/payments`, 'item=coins_100', `user_id=${vk_user_id}`, '--live'];
  expect(await runCli(args)).toMatchObject({ status: 0 });
  const wallet = request(url).get('/wallet');
  expect((await wallet.set(headersOf(launch({ vk_user_id })))).body.coins).toBe(100);
  await request(url).get('/wallet').expect(401);
}

/** The health check and the admin area beside the VK routes, and Swagger without the webhook. */
export async function tryOtherRoutes({ url }) {
  const get = (path, headers = {}) => request(url).get(path).set(headers);
  const bearer = (token) => ({ authorization: `Bearer ${token}` });
  const user = headersOf(launch());
  const { token } = (await request(url).post('/session').set(user).expect(201)).body;
  const admin = bearer(new JwtService({ secret: ADMIN_JWT_SECRET }).sign({ name: 'admin' }));

  expect((await get('/health').expect(200)).body.info.database.status).toBe('up');
  await get('/admin', admin).expect(200, { admin: true });
  for (const other of [{}, user, bearer(token)]) await get('/admin', other).expect(401);
  for (const path of ['/wallet', '/session']) await get(path, admin).expect(401);
  const paths = Object.keys((await get('/docs-json')).body.paths);
  expect(paths).toContain('/wallet');
  expect(paths).not.toContain('/vk/payments');
}

export async function trySentry({ url, ask }) {
  const user = launch({ vk_user_id: 900 });
  const phone = signPhoneNumber(APP, { vk_user_id: 900 });
  const [paid, unknown] = [
    { notification_type: 'order_status_change', item: 'coins_100' },
    { item: 'no_such_item' },
  ].map((fields) => signPayment(APP, fields).body);
  const sigs = [paid, unknown].map((form) => new URLSearchParams(form).get('sig'));
  const everywhere = {
    ...headersOf(user),
    referer: `https://app.example/?${user.query}`,
    'x-vk-launch': base64(user.query),
  };
  const notify = async (form) => (await request(url).post('/vk/payments').send(form)).body.error;

  await ask({ crash: `db down at ${paid} for ${user.query} with ${JSON.stringify(phone)}` });
  expect(await notify(paid)).toMatchObject({ error_code: 1, critical: false });
  expect(await notify(unknown)).toMatchObject({ error_code: 20 });
  await request(url).get(`/wallet?${user.query}`).set(everywhere).expect(500);
  await request(url).get('/profile').query({ launch: user.query }).expect(200);
  await request(url)
    .get('/profile')
    .query({ launch: base64(user.query) })
    .expect(200);
  await request(url).post('/profile/phone').set(everywhere).send(phone).expect(201);
  await request(url).get(`/nowhere?${user.query}`).expect(404);

  const envelopes = await ask({});
  const items = envelopes.flatMap(([, list]) => list);
  const ofType = (type) => items.filter(([header]) => header.type === type).map(([, one]) => one);
  const errors = ofType('event').map(({ transaction, exception }) => [
    transaction,
    exception.values[0].value.slice(0, 7),
  ]);
  expect(errors).toEqual([
    ['POST /vk/payments', 'db down'],
    ['GET /wallet', 'db down'],
  ]);
  expect(JSON.stringify(ofType('span'))).toContain('/profile/phone');
  const sent = JSON.stringify(envelopes);
  for (const secret of [...sigs, user.params.sign, phone.sign, base64(user.query).slice(-40, -4)]) {
    expect(sent).not.toContain(secret);
  }
}

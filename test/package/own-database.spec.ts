// The shop, copied by the manual into an app that has its own connection, entity and migration.
import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { addShop, dropJsFromImports, editFile, followQuickStart } from '../support/examples.js';
import { clientOf, generate, startAndCall } from '../support/new-app.js';
import { startPostgres } from '../support/postgres.js';
import { MINUTES, pack, run } from '../support/run.js';

const root = mkdtempSync(join(tmpdir(), 'vk-own-database-'));
let tarball, postgres;

beforeAll(() => void ({ tarball } = pack(root)), 5 * MINUTES);
beforeAll(async () => void (postgres = await startPostgres()), 2 * MINUTES);
afterAll(() => postgres?.remove());
afterAll(() => rmSync(root, { recursive: true }), 5 * MINUTES);

async function addDatabase(app, name) {
  await postgres.rows(`CREATE DATABASE ${name}`);
  appendFileSync(join(app, '.env'), `DATABASE_URL=${postgres.url.replace(/postgres$/, name)}\n`);
}

function addOwnTypeOrm(app) {
  cpSync('test/package/own-database', join(app, 'src'), { recursive: true });
  editFile(join(app, 'src/app.module.ts'), (code) =>
    `import { NotesModule } from './notes.module.js';\n${code}`.replace(
      'ConfigModule.forRoot(),',
      '$& NotesModule,',
    ),
  );
}

function addTables(app) {
  editFile(join(app, 'src/database/options.ts'), (code) =>
    `import { vkEntities, vkMigrations } from '../vk-tables.js';\n${code}`
      .replace('entities: [', '$&...vkEntities, ')
      .replace('migrations: [', '$&...vkMigrations, '),
  );
}

/** Gives the names of those that ran. */
function migrate(app) {
  const output = run(app, 'typeorm', 'migration:run', '-d', 'dist/database/data-source.js');
  return output.match(/(?<=Migration )[A-Za-z]+(?=\d+ has been +executed)/g) ?? [];
}

const ownErrorAt = async (url) => (await fetch(`${url}/notes`, { method: 'POST' })).json();

async function expectToUseGoods(app, url, user) {
  const { vk, call } = clientOf(app, url, user);
  const pay = (...args) => vk('pay', `${url}/vk/payments`, `user_id=${user}`, '--live', ...args);
  const use = async () => [
    await call('/goods/hint', { method: 'POST' }),
    await call('/goods/lounge'),
    await call('/goods/ads'),
  ];

  for (const item of ['coins_100', 'no_ads']) pay(`item=${item}`, '--refund');
  expect(await use()).toMatchObject([
    { errorCode: 'NOT_ENOUGH_COINS' },
    { errorCode: 'VIP_REQUIRED' },
    { showAds: true },
  ]);
  for (const item of ['coins_100', 'no_ads']) pay(`item=${item}`);
  pay('item=vip_month', '--subscription');
  expect(await use()).toEqual([
    { hint: expect.any(String) },
    { welcome: true },
    { showAds: false },
  ]);
  expect(await call('/wallet')).toMatchObject({ coins: 80, vip: true });
  const body = vk('sign', 'phone', `vk_user_id=${user}`, 'phone_number=7001');
  await call('/profile/phone', { method: 'POST', body });
  expect(await call('/profile')).toMatchObject({ vkId: user, phone: '7001' });
}

test.each([
  { cli: 11, typeorm: 'typeorm@0.3.20', rest: ['@nestjs/config@4', '@nestjs/typeorm@11'] },
  { cli: 12, typeorm: 'typeorm@1', rest: ['@nestjs/config', '@nestjs/typeorm'] },
])(
  'an app from CLI $cli with $typeorm sells, spends and guards, and keeps what it had',
  async ({ cli, typeorm, rest }) => {
    const app = generate({ root, tarball }, `own-${cli}`, cli, typeorm, 'pg', ...rest);
    function build() {
      if (cli < 12) dropJsFromImports(join(app, 'src'));
      run(app, 'npm', 'run', 'build');
    }
    followQuickStart('README.md', app);
    addOwnTypeOrm(app);
    await addDatabase(app, `own_${cli}`);
    build();
    expect(migrate(app)).toEqual(['Notes']);
    let ownError;
    await startAndCall(app, 'dist/main.js', async (url) => (ownError = await ownErrorAt(url)));
    expect(ownError.detail).toBe('Key (text)=(one) already exists.');

    addShop(app, { hasTypeOrm: true });
    addTables(app);
    build();
    expect([migrate(app), migrate(app)]).toEqual([['Users', 'Shop'], []]);
    await startAndCall(app, 'dist/main.js', async (url) => {
      await expectToUseGoods(app, url, 1);
      expect(await ownErrorAt(url)).toEqual(ownError);
    });

    // A minified bundle finds its migrations done.
    editFile(join(app, 'dist/database/options.js'), (code) =>
      code.replace('url:', 'migrationsRun: true, $&'),
    );
    buildSync({
      entryPoints: [join(app, 'dist/main.js')],
      outfile: join(app, 'dist/bundle.js'),
      format: cli < 12 ? 'cjs' : 'esm',
      platform: 'node',
      packages: 'external',
      bundle: true,
      minify: true,
    });
    await startAndCall(app, 'dist/bundle.js', (url) => expectToUseGoods(app, url, 2));
  },
  20 * MINUTES,
);

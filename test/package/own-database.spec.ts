// The shop, copied by the manual into an app that has its own connection, tables and migration.
import { appendFileSync, cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { until } from '../support/client.js';
import {
  addShop,
  copyExample,
  dropJsFromImports,
  editFile,
  followQuickStart,
  setTablePrefix,
} from '../support/examples.js';
import { forkApp } from '../support/fork-app.js';
import { clientOf, generate, startAndCall } from '../support/new-app.js';
import { startPostgres } from '../support/postgres.js';
import { startRedis } from '../support/redis.js';
import { MINUTES, pack, run } from '../support/run.js';

const DATA_SOURCE = 'dist/database/data-source.js';

const root = mkdtempSync(join(tmpdir(), 'vk-own-database-'));
const toStop = [];
let tarball, postgres;

beforeAll(() => void ({ tarball } = pack(root)), 5 * MINUTES);
beforeAll(async () => void (postgres = await startPostgres()), 2 * MINUTES);
afterEach(() => Promise.all(toStop.splice(0).map((stop) => stop())));
afterAll(() => postgres?.remove());
afterAll(() => rmSync(root, { recursive: true }), 5 * MINUTES);

const urlOf = (database) => postgres.url.replace(/postgres$/, database);

async function addDatabase(app, name) {
  await postgres.rows(`CREATE DATABASE ${name}`);
  appendFileSync(join(app, '.env'), `DATABASE_URL=${urlOf(name)}\n`);
  return urlOf(name);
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

/** Gives the app's connection the recipe's options. */
function addTables(app) {
  const [options] = /^ {2}connectTimeoutMS.*\n.*/m.exec(readFileSync('docs/recipes.md', 'utf8'));
  editFile(join(app, 'src/database/options.ts'), (code) =>
    `import { vkEntities, vkMigrations } from '../vk-tables.js';\n${code}`
      .replace('  entities: [', `${options}\n$&`)
      .replace('entities: [', '$&...vkEntities, ')
      .replace('migrations: [', '$&...vkMigrations, '),
  );
}

function addGame(app) {
  const src = join(app, 'src');
  cpSync('test/package/own-game', src, { recursive: true });
  cpSync('sample/database', join(src, 'vk-database'), { recursive: true });
  copyExample('docs/deploying.md', 'redis-io.adapter.ts', src);
  editFile(join(src, 'app.module.ts'), (code) =>
    `import { GameController } from './game.controller.js';\n${code}`.replace(
      'controllers: [',
      '$&GameController, ',
    ),
  );
}

/** Gives the names of those that ran. */
function migrate(app) {
  const output = run(app, 'typeorm', 'migration:run', '-d', DATA_SOURCE);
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
  expect(await call('/goods/reward', { method: 'POST' })).toEqual({ coins: 85 });
  const body = vk('sign', 'phone', `vk_user_id=${user}`, 'phone_number=7001');
  await call('/profile/phone', { method: 'POST', body });
  expect(await call('/profile')).toMatchObject({ vkId: user, phone: '7001' });
}

async function expectToSurviveMistakes(app, url) {
  const { call } = clientOf(app, url);
  const post = (path) => call(`/game/${path}`, { method: 'POST' });
  for (const path of ['two-at-once', 'save-beside']) {
    expect(await post(path)).toMatchObject({ errorCode: 'NOT_ENOUGH_COINS' });
  }
  expect(await post('no-manager')).toEqual({ hasFailed: true });
  expect(await call('/wallet')).toMatchObject({ coins: 85 });
}

describe.each([
  {
    cli: 11,
    typeorm: 'typeorm@0.3.20',
    rest: ['@nestjs/config@4', '@nestjs/typeorm@11', 'ioredis@5'],
  },
  { cli: 12, typeorm: 'typeorm@1', rest: ['@nestjs/config', '@nestjs/typeorm', 'ioredis'] },
])('an app from CLI $cli with $typeorm', ({ cli, typeorm, rest }) => {
  const sockets = [`@nestjs/websockets@${cli}`, `@nestjs/platform-socket.io@${cli}`];
  let app, ownError;

  function build() {
    if (cli < 12) dropJsFromImports(join(app, 'src'));
    run(app, 'npm', 'run', 'build');
  }

  beforeAll(async () => {
    const packages = [typeorm, 'pg', '@socket.io/redis-adapter', ...sockets, ...rest];
    app = generate({ root, tarball }, `own-${cli}`, cli, ...packages);
    followQuickStart('README.md', app);
    addOwnTypeOrm(app);
    await addDatabase(app, `own_${cli}`);
    build();
    expect(migrate(app)).toEqual(['Notes']);
    await startAndCall(app, 'dist/main.js', async (url) => (ownError = await ownErrorAt(url)));
    expect(ownError.detail).toBe('Key (text)=(one) already exists.');

    addShop(app, { hasTypeOrm: true });
    setTablePrefix(join(app, 'src'));
    addTables(app);
    addGame(app);
    build();
  }, 20 * MINUTES);

  test(
    'sells, rewards, spends and guards, and keeps what it had',
    async () => {
      expect([migrate(app), migrate(app)]).toEqual([['Users', 'Shop'], []]);
      await startAndCall(app, 'dist/main.js', async (url) => {
        await expectToUseGoods(app, url, 1);
        await expectToSurviveMistakes(app, url);
        expect(await ownErrorAt(url)).toEqual(ownError);
      });
      const client = await postgres.connect(urlOf(`own_${cli}`));
      const own = await client
        .query('SELECT text FROM notes; TABLE users')
        .finally(() => client.end());
      expect(own.map(({ rows }) => rows)).toEqual([[{ text: 'one' }], []]);
    },
    5 * MINUTES,
  );

  test(
    'migrates an empty database, and a minified bundle finds that done',
    async () => {
      await addDatabase(app, `empty_${cli}`);
      expect(migrate(app)).toEqual(['Users', 'Shop', 'Notes']);
      const check = ['migration:generate', '--check', '-d', DATA_SOURCE, 'src/Next'];
      expect(run(app, 'typeorm', ...check)).toContain('No changes');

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
    5 * MINUTES,
  );

  test('with DatabaseModule, starts twice at once on an empty database', async () => {
    const DATABASE_URL = await addDatabase(app, `together_${cli}`);
    const blocker = await postgres.connect(DATABASE_URL);
    const rows = async (text) => (await blocker.query(text)).rows;
    await rows('SELECT pg_advisory_lock(7340001)');
    const both = [1, 2].map(() => forkApp('dist/start-database.js', app, { DATABASE_URL }));
    const asking = "SELECT FROM pg_stat_activity WHERE query LIKE 'SELECT WHERE pg_try_advisory%'";
    await until(async () => (await rows(asking)).length === 2);
    const madeOutOfTurn = await rows("SELECT FROM pg_tables WHERE schemaname = 'public'");
    await blocker.end();
    expect(await Promise.all(both.map(({ closed }) => closed))).toEqual([0, 0]);
    expect(madeOutOfTurn).toEqual([]);
  });

  test('shares rooms through Redis, though it awaits something before it listens', async () => {
    const redis = await startRedis();
    const both = [1, 2].map(() => forkApp('dist/start-rooms.js', app, { REDIS_URL: redis.url }));
    toStop.push(
      redis.stop,
      ...both.map(
        ({ child }) =>
          () =>
            child.kill(),
      ),
    );
    expect(await Promise.all(both.map(({ next }) => next()))).toEqual(['heard', 'heard']);
  });
});

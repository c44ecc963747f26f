import {
  appendFileSync,
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import {
  addFirstExamples,
  addShop,
  dropJsFromImports,
  editFile,
  followQuickStart,
} from '../support/examples.js';
import { buildAndCall, clientOf, generate } from '../support/new-app.js';
import { startPostgres } from '../support/postgres.js';
import {
  copyRecipes,
  packagesFor,
  startRecipes,
  tryOtherRoutes,
  trySentry,
  trySelling,
} from '../support/recipes-app.js';
import { install, MINUTES, pack, run } from '../support/run.js';

const root = mkdtempSync(join(tmpdir(), 'vk-package-'));
let tarball, paths, postgres;

beforeAll(() => void ({ tarball, paths } = pack(root)), 5 * MINUTES);
beforeAll(async () => void (postgres = await startPostgres()), 2 * MINUTES);
afterAll(() => postgres?.remove());
afterAll(() => rmSync(root, { recursive: true }), 5 * MINUTES);

test('the tarball holds only what users need', () => {
  const rest = paths.filter((path) => !/^dist\/.*\.(js|d\.ts)$/.test(path));
  expect(rest.sort()).toEqual([
    'LICENSE',
    'README.md',
    'dist/cjs/package.json',
    'dist/esm/cli/dev/page/index.html',
    'dist/esm/cli/dev/page/style.css',
    'package.json',
  ]);
});

test(
  'publint and attw find no problem',
  () => {
    expect(run(resolve(), 'publint', '--strict', '--level', 'warning', tarball)).toContain(
      'All good',
    );
    expect(run(resolve(), 'attw', tarball)).toContain('No problems found');
  },
  5 * MINUTES,
);

test('in a clone, npx runs the command without building it again', () => {
  const builtAt = () => statSync('dist/esm/cli/main.js').mtimeMs;
  const before = builtAt();
  const firstTime = `--cache=${join(root, 'cache')}`;
  expect(run(resolve(), 'npx', firstTime, '--no', 'nestjs-vk-auth', 'help')).toContain('Usage');
  expect(builtAt()).toBe(before);
});

const ON_10 = {
  type: 'commonjs',
  module: 'commonjs',
  tools: ['typescript@5', 'jest@29', 'reflect-metadata@0.1'],
};
const ON_11 = {
  type: 'commonjs',
  module: 'nodenext',
  tools: ['typescript@5', 'jest@30', 'reflect-metadata@0.2'],
};
const ON_12 = {
  type: 'module',
  module: 'nodenext',
  tools: ['typescript@6.0', 'jest@30', 'reflect-metadata@0.2'],
};

test.each([
  { nest: '10', ...ON_10 },
  { nest: '11', ...ON_11 },
  { nest: '12', ...ON_12 },
  // Jest can require() Nest 12, which is ESM only, from Node 24.9 on.
  { nest: '12', ...ON_12, type: 'commonjs', tools: [...ON_12.tools, 'node@26'] },
  // The earliest release of each major that installs. Their own peer ranges do not all hold.
  // The declarations of Nest 10.0.0 do not compile under `strict`.
  { nest: '10.0.0', ...ON_10, flags: ['--legacy-peer-deps'], skipLibCheck: true },
  { nest: '11.0.1', ...ON_11, flags: ['--legacy-peer-deps'] },
  { nest: '12.0.1', ...ON_12, flags: ['--legacy-peer-deps'] },
])(
  'a fresh Nest $nest app of type $type compiles and passes its tests',
  ({ nest, type, module, tools, flags = [], skipLibCheck = false }) => {
    const app = join(root, `nest-${nest}-${type}`);
    const write = (name, value) => writeFileSync(join(app, name), JSON.stringify(value));
    const nestPackages = (...names) => names.map((name) => `@nestjs/${name}@${nest}`);
    function compileAndTest(name) {
      copyFileSync(`test/package/app/${name}.spec.ts`, join(app, `${name}.spec.ts`));
      run(app, 'tsc');
      const jest = [
        '--experimental-vm-modules',
        'node_modules/jest/bin/jest.js',
        '--json',
        `out/${name}`,
      ];
      // An ordinary CommonJS app runs Jest without the flag.
      return JSON.parse(run(app, 'node', ...jest.slice(parseInt(nest) < 12 ? 1 : 0)))
        .numPassedTests;
    }

    mkdirSync(app);
    writeFileSync(join(app, '.env'), 'VK_APP_ID=1\nVK_APP_SECRET=example-key');
    write('package.json', { private: true, type, jest: { transform: {}, testTimeout: 30_000 } });
    const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
    const layout = {
      target: 'es2022',
      module,
      esModuleInterop: true,
      outDir: 'out',
      types: ['node', 'jest'],
    };
    write('tsconfig.json', {
      compilerOptions: { strict: true, skipLibCheck, ...decorators, ...layout },
    });

    install(
      app,
      ...flags,
      tarball,
      ...tools,
      'rxjs@7',
      '@types/node@20',
      '@types/jest@29',
      ...nestPackages('common', 'core', 'testing', 'platform-express'),
    );
    expect(readdirSync(join(app, 'node_modules/@nestjs')).join()).not.toMatch(/websockets|graphql/);
    expect(compileAndTest('http')).toBe(5);
    expect(run(app, 'nestjs-vk-auth', 'sign')).toMatch(/^Bearer vk_/);
    const oneCopy =
      "import('nestjs-vk-auth').then((esm) => console.log(esm.VkLaunchGuard === require('nestjs-vk-auth').VkLaunchGuard))";
    expect(run(app, 'node', '--input-type=commonjs', '-e', oneCopy)).toContain('true');

    install(
      app,
      ...flags,
      'socket.io-client@4',
      ...nestPackages('websockets', 'platform-socket.io'),
    );
    expect(compileAndTest('gateway')).toBe(1);
  },
  20 * MINUTES,
);

/** Follows the payments page, and then adds a column as the sample's page says. */
async function tryTheShop(app, cli) {
  const dropJs = () => cli < 12 && ['src', 'test'].map((one) => dropJsFromImports(join(app, one)));
  const sellTo = (user) =>
    buildAndCall(app, async (url) => {
      const { vk, call } = clientOf(app, url, user);
      const pay = (...args) =>
        vk('pay', `${url}/vk/payments`, `user_id=${user}`, '--live', ...args);
      expect(pay('item=coins_100')).toContain('ok    forged order');
      pay('item=vip_month', '--subscription');
      expect(await call('/wallet', {})).toMatchObject({ coins: 100, vip: true });
    });
  await postgres.rows(`CREATE DATABASE shop_${cli}`);
  followQuickStart('README.md', app);
  const database = postgres.url.replace(/postgres$/, `shop_${cli}`);
  appendFileSync(join(app, '.env'), `DATABASE_URL=${database}\n`);
  addShop(app);
  dropJs();
  await sellTo(1);

  editFile(join(app, 'src/shop/wallet.entity.ts'), (code) =>
    code
      .replace('Column,', '$& CreateDateColumn,')
      .replace(/\}\s*$/, '@CreateDateColumn() declare openedAt: Date;\n}'),
  );
  const [, commands] = /^```sh\n(npm run build\n.*?)^```/ms.exec(
    readFileSync('sample/README.md', 'utf8'),
  );
  run(app, 'sh', '-ec', commands);
  const folder = join(app, 'src/database/migrations');
  const file = readdirSync(folder).find((name) => name.endsWith('-Mine.ts'));
  const generated = readFileSync(join(folder, file), 'utf8');
  expect(generated.match(/(?<=query\(`).*(?=`)/g)).toEqual([
    'ALTER TABLE "wallets" ADD "openedAt" TIMESTAMP NOT NULL DEFAULT now()',
    'ALTER TABLE "wallets" DROP COLUMN "openedAt"',
  ]);
  const [, name] = /class (\w+)/.exec(generated);
  const importing = `import { ${name} } from './migrations/${file.replace(/ts$/, 'js')}';\n`;
  editFile(`${folder}.ts`, (code) => importing + code.replace('];', `, ${name}];`));
  dropJs();
  await sellTo(2);

  const testTheGrant = () => run(app, 'npm', 'run', 'test:e2e', '--', 'orders');
  testTheGrant();
  if (cli === 12) {
    editFile(join(app, 'src/shop/orders.service.ts'), (code) =>
      code.replace('(created && !refunded)', '(!refunded)'),
    );
    expect(testTheGrant).toThrow(/"coins": 500/);
  }
  for (const own of [join(folder, file), join(app, '.env')]) rmSync(own);
}

test.each([
  { cli: 11, config: '@nestjs/config@4' },
  { cli: 12, config: '@nestjs/config' },
])(
  'both quick starts and the first examples work in an app from CLI $cli',
  async ({ cli, config }) => {
    const app = generate({ root, tarball }, `new-${cli}`, cli, config);
    cpSync(join(app, 'src'), `${app}-src`, { recursive: true });

    for (const page of ['README.md', 'docs/quick-start.ru.md']) {
      cpSync(`${app}-src`, join(app, 'src'), { recursive: true });
      followQuickStart(page, app);
      run(app, 'npm', 'test');
      await buildAndCall(app, (url) => {
        const curl = /^curl .*/m.exec(readFileSync(page, 'utf8'))[0];
        expect(run(app, 'sh', '-c', curl.replace('http://127.0.0.1:3000', url))).toBe('{"id":42}');
      });
    }

    addFirstExamples(app);
    if (cli < 12) for (const folder of ['src', 'test']) dropJsFromImports(join(app, folder));
    run(app, 'npm', 'test');
    await buildAndCall(app, async (url) => {
      const { vk, call } = clientOf(app, url);
      expect(await call('/profile', {})).toMatchObject({ vkId: 1 });
      const body = vk('sign', 'phone', 'phone_number=7001');
      expect(await call('/phone', { method: 'POST', body })).toEqual({ phone: '7001' });
    });

    run(app, 'npm', 'run', 'test:e2e');
  },
  20 * MINUTES,
);

describe('the sample and the recipes, copied by the manual', () => {
  test.each([10, 11, 12])(
    'build and sell in an app from CLI %d',
    async (cli) => {
      const { embedded, rest } = packagesFor(cli);
      const app = generate({ root, tarball }, `shop-${cli}`, cli, ...rest);
      const copy = (options) => copyRecipes(join(app, 'src'), { ...options, dropsJs: cli < 12 });
      async function buildAndTry(env, ...checks) {
        run(app, 'npm', 'run', 'build');
        const server = await startRecipes(join(app, 'dist'), env);
        try {
          for (const check of checks) await check(server);
        } finally {
          await server.stop();
        }
      }

      await tryTheShop(app, cli);

      copy({ isEmbedded: false });
      expect(readdirSync(join(app, 'node_modules'))).not.toContain('@electric-sql');
      await buildAndTry(
        { DATABASE_URL: postgres.url },
        (one) => trySelling(one, cli),
        tryOtherRoutes,
        trySentry,
      );

      install(app, ...embedded);
      copy({ isEmbedded: true });
      await buildAndTry({}, (one) => trySelling(one, cli));

      // These two files are the test's own.
      const ignored = ['src/main.ts', 'src/envelopes.ts'].map((file) => `--ignore-pattern=${file}`);
      if (cli === 11) run(app, 'npm', 'run', 'lint', '--', ...ignored);
    },
    20 * MINUTES,
  );
});

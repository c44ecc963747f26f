// The packed package in projects that are no Nest app.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { startDev } from '../support/dev.js';
import { writeExamples } from '../support/examples.js';
import { APP_ENV } from '../support/launches.js';
import { install, MINUTES, pack, run } from '../support/run.js';

const root = mkdtempSync(join(tmpdir(), 'vk-front-end-'));
let tarball;

beforeAll(() => void ({ tarball } = pack(root)), 5 * MINUTES);
afterAll(() => rmSync(root, { recursive: true }), 5 * MINUTES);

function emptyProject(name) {
  const project = join(root, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  return project;
}

const loadersOf = (name) => [
  ['module', `(await import('${name}'))`],
  ['commonjs', `require('${name}')`],
];

test(
  'in a new Vite project, the client type-checks and adds under 4 KB',
  () => {
    run(root, 'npx', '--yes', 'create-vite@9', 'app', '--template=vanilla-ts', '--no-interactive');
    const app = join(root, 'app');
    install(app, tarball, '@vkontakte/vk-bridge');

    function sizeOf(main) {
      writeFileSync(join(app, 'src/main.ts'), main);
      run(app, 'npm', 'run', 'build');
      const assets = join(app, 'dist/assets');
      const script = readdirSync(assets).find((name) => name.endsWith('.js'));
      const bundle = readFileSync(join(assets, script), 'utf8');
      expect(bundle).not.toMatch(/nestjs|rxjs|Reflect\.defineMetadata/);
      return gzipSync(bundle).length;
    }
    const start = "import bridge from '@vkontakte/vk-bridge'; bridge.send('VKWebAppInit');";
    const before = sizeOf(start);
    const [vk] = writeExamples('docs/front-end.md', join(root, 'examples'));
    writeFileSync(join(app, 'src/vk.ts'), readFileSync(vk));
    const added = sizeOf(`${start} import { me } from './vk.js'; me().then(console.log);`) - before;
    expect(added).toBeGreaterThan(500);
    expect(added).toBeLessThan(4000);

    // The template does not check the declarations of packages.
    writeFileSync(join(app, 'src/main.ts'), "export * from 'nestjs-vk-auth/client';");
    rmSync(join(app, 'src/vk.ts'));
    run(app, 'tsc', '--skipLibCheck', 'false', '--strict');
  },
  10 * MINUTES,
);

test(
  'a bare install runs the authenticator',
  () => {
    const project = emptyProject('bare');
    install(project, tarball);
    const verify = ".VkMiniAppAuthenticator)({ appId: 1, appSecret: 'k' }).verify('').ok";
    for (const [type, load] of loadersOf('nestjs-vk-auth')) {
      const code = `console.log(new (${load}${verify})`;
      expect(run(project, 'node', `--input-type=${type}`, '-e', code).trim()).toBe('false');
    }
  },
  5 * MINUTES,
);

test(
  'without its peers, the client and every command work',
  async () => {
    const project = emptyProject('alone');
    install(project, tarball, '--omit=peer');
    const installed = readdirSync(join(project, 'node_modules')).filter((name) => name[0] !== '.');
    expect(installed).toEqual(['nestjs-vk-auth']);

    const lines = Object.entries(APP_ENV).map((pair) => pair.join('='));
    writeFileSync(join(project, '.env'), lines.join('\n'));
    const cli = (...args) => run(project, 'npx', '--no', 'nestjs-vk-auth', ...args).trim();
    const launch = cli('sign', 'vk_user_id=42').replace('Bearer ', '');
    expect(JSON.parse(cli('inspect', '--json', launch))).toMatchObject({ ok: true });
    const ask = `.createVkClient({ launch: '${launch}' }).getLaunch().then(console.log)`;
    for (const [type, load] of loadersOf('nestjs-vk-auth/client')) {
      expect(run(project, 'node', `--input-type=${type}`, '-e', load + ask).trim()).toBe(launch);
    }

    const from = join(project, 'node_modules/nestjs-vk-auth');
    const dev = await startDev(['http://127.0.0.1:5173'], { env: {}, cwd: project, from });
    try {
      expect(await (await fetch(dev.url)).text()).toContain('Local VK');
      // dev's page is no webhook, which pay finds out only once it has sent a notification.
      expect(() => cli('pay', dev.url, 'item=coins')).toThrow(/get_item.*404/s);
    } finally {
      await dev.stop();
    }
  },
  5 * MINUTES,
);

test(
  'a Nest of the wrong version is reported',
  () => {
    const project = emptyProject('nest-9');
    expect(() => install(project, tarball, '@nestjs/common@9')).toThrow(
      /ERESOLVE.*peer @nestjs\/common/s,
    );
  },
  5 * MINUTES,
);

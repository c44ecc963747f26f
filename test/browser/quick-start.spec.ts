// Steps 5 and 6 of both quick starts, on a real Vite dev server under dev.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Controller, Get } from '@nestjs/common';
import { VkAuthModule, VkLaunch } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { kept, openApp, page, spoilNextReply, startPackedDev } from '../support/browser.js';
import { until } from '../support/client.js';
import { copyExample, editFile } from '../support/examples.js';
import { APP } from '../support/launches.js';

// On 127.0.0.1 and a free port, which it reports.
const VITE = `import { createServer } from 'vite';
  const server = await createServer({ cacheDir: '.vite', server: { host: '127.0.0.1', port: 0 } });
  process.send((await server.listen()).httpServer.address().port);`;

@Controller('me')
class MeController {
  @Get()
  me(@VkLaunch('vk_user_id') id) {
    return { id };
  }
}

let api;
beforeAll(async () => {
  const imports = [VkAuthModule.forRoot({ ...APP, ttlSeconds: 5 })];
  api = await boot({ imports, controllers: [MeController], providers: [GLOBAL_GUARD] });
});
afterAll(() => api.close());

test.each([
  ['README.md', /The page says "(.+)"/],
  ['docs/quick-start.ru.md', /появится «(.+)»/],
])("%s shows the user's id, and outlasts a bad reply of the bridge", async (manual, promise) => {
  const cwd = `build/quick-start/${basename(manual, '.md')}`;
  const text = readFileSync(manual, 'utf8');
  mkdirSync(join(cwd, 'src'), { recursive: true });
  writeFileSync(
    join(cwd, 'index.html'),
    '<!doctype html><meta charset="utf-8"><script type="module" src="/src/main.ts"></script>',
  );
  writeFileSync(join(cwd, 'src/main.ts'), /`(import .*?;)`/.exec(text)[1]);
  writeFileSync(join(cwd, 'serve.js'), VITE);
  copyExample(manual, 'vk.ts', join(cwd, 'src'));
  copyExample(manual, 'vite.config.ts', cwd);
  editFile(join(cwd, 'vite.config.ts'), (code) => code.replace('http://127.0.0.1:3000', api.url));

  const vite = fork('serve.js', { cwd, execArgv: [] });
  kept({ stop: () => vite.kill() });
  const [port] = await once(vite, 'message');
  const [, command] = /nestjs-vk-auth dev (http:\/\/localhost:5173.*)/.exec(text);
  const dev = await startPackedDev(command.replace('5173', port).split(' '));
  const app = await openApp(dev.url);
  await app.getByText(promise.exec(text)[1]).waitFor();
  expect(await page.getByRole('alert').textContent()).toBe('');
  const typeOf = async (path) =>
    (await fetch(`http://127.0.0.1:${port}${path}`)).headers.get('content-type');
  expect(await Promise.all(['/me?a', '/me/a', '/menu'].map(typeOf))).toEqual(
    ['json', 'json', 'html'].map((type) => expect.stringContaining(type)),
  );
  // The front end's other recipes import these two.
  expect(await app.evaluate("import('/src/vk.ts').then(Object.keys)")).toEqual(['API', 'vk']);

  const inApp = (call) => app.evaluate(`import('/src/vk.ts').then(({ vk }) => vk.${call})`);
  const get = () => inApp("fetch('/me').then(({ status }) => status)");
  const authorization = await inApp('getLaunch()');
  await until(async () => (await api.get('/me', { authorization })).status === 401);
  await spoilNextReply();
  // This client does not know the TTL, so it has nothing left to repeat the first request with.
  expect([await get(), await get()]).toEqual([401, 200]);
});

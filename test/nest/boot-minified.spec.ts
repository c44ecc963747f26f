// A minified app with a request-scoped gateway, in a process of its own.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { APP } from '../support/launches.js';
import { VERSION } from '../support/nest-version.js';

const appWith = (members) => `
  import 'reflect-metadata';
  import { Inject, Injectable, Module, Scope } from '@nestjs/common';
  import { NestFactory } from '@nestjs/core';
  import { WebSocketGateway } from '@nestjs/websockets';
  import { VkAuthModule, VkSocketAuth } from './lib/index.ts';

  let onStart;
  const started = new Promise((resolve) => (onStart = resolve));

  @Injectable({ scope: Scope.REQUEST })
  @WebSocketGateway()
  class Chat {
    constructor(@Inject(VkSocketAuth) readonly vkSockets) {}
    ${members}
  }

  @Module({ imports: [VkAuthModule.forRoot(${JSON.stringify(APP)})], providers: [Chat] })
  class AppModule {}

  const app = await NestFactory.create(AppModule, { logger: ['warn'] });
  await app.listen(0, '127.0.0.1');
  console.log('Started');
  onStart();
  await app.close();`;

function run(members) {
  const { outputFiles } = buildSync({
    stdin: { contents: appWith(members), loader: 'ts', resolveDir: '.' },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    bundle: true,
    minify: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    write: false,
  });
  // Node finds the packages of a script on its standard input from the working folder.
  const cwd = VERSION === '12' ? '.' : resolve('test/nest/versions', VERSION);
  const options = { cwd, input: outputFiles[0].text, encoding: 'utf8' as const };
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], options);
  return {
    status,
    hasStarted: stdout.includes('Started'),
    isWarned: stdout.includes('VkSocketAuth may not check connections'),
    error: /^\w*Error: .*/m.exec(stderr)?.[0],
  };
}

const LOG_A_URL = "console.log('See https://app.example/chat');";
const PROTECT = 'server.use(this.vkSockets.middleware());';

test('an afterInit that fails stops the boot', () => {
  expect(run(`afterInit(server) { ${LOG_A_URL} ${PROTECT} }`)).toMatchObject({
    status: 1,
    hasStarted: false,
    error: expect.stringMatching(/nestjs-vk-auth: .*request-scoped/),
  });
});

test('one that does not fail gets a warning, though a URL comes before the check', () => {
  const outcome = run(`afterInit(server) { ${LOG_A_URL} if (this.vkSockets) ${PROTECT} }`);
  expect(outcome).toEqual({ status: 0, hasStarted: true, isWarned: true });
});

test('one that fails after the start gets a warning, and its error is not swallowed', () => {
  expect(run(`async afterInit(server) { await started; ${PROTECT} }`)).toEqual({
    status: 1,
    hasStarted: true,
    isWarned: true,
    error: expect.stringContaining("reading 'middleware'"),
  });
});

test("an error of the app's own is not blamed on the scope", () => {
  const outcome = run("async afterInit() { throw new RangeError('No rooms'); }");
  expect(outcome).toMatchObject({ status: 1, error: 'RangeError: No rooms' });
});

// An app whose main.ts is made of the manual's lines, and which runs in processes of its own.
import { cpSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { io } from 'socket.io-client';
import { copyExample, examplesIn } from './examples.js';
import { forkApp } from './fork-app.js';
import { APP_ENV } from './launches.js';
import { freePort } from './port.js';
import { run } from './run.js';

const PAGE = 'docs/deploying.md';
const PLATFORMS = { express: 'On Express', fastify: 'On Fastify' };
const IMPORT = /^import .*\n/gm;

const linesFor = (place) =>
  examplesIn(PAGE).find((code) => code.startsWith(`// ${place}, in src/main.ts\n`));

function mainOf(platform) {
  const lines = linesFor(PLATFORMS[platform]) + linesFor('Before app.listen()');
  return `
    import { Module } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    import { AppModule as OwnModule } from './app.module.js';
    import { ChatModule } from './chat.module.js';
    import { allowFrontEnd } from './cors.js';
    ${lines.match(IMPORT).join('')}

    @Module({ imports: [OwnModule, ChatModule] })
    class AppModule {}

    async function bootstrap() {
      ${lines.replace(IMPORT, '')}
      allowFrontEnd(app);
      await app.listen(Number(process.env.PORT), '127.0.0.1');
      process.once('message', () => void app.close());
      process.send?.('listening');
    }
    void bootstrap();`;
}

/** Adds the chat, CORS and a main file for each platform to the `app.module.ts` in `folder`. */
export function buildDeployedApp(folder, options = {}) {
  cpSync('test/support/deployed-app', folder, { recursive: true });
  copyExample('docs/transports.md', 'chat.gateway.ts', folder);
  copyExample('docs/front-end.md', 'cors.ts', folder);
  copyExample(PAGE, 'redis-io.adapter.ts', folder);
  for (const platform of Object.keys(PLATFORMS)) {
    writeFileSync(join(folder, `${platform}.ts`), mainOf(platform));
  }
  const compilerOptions = { rootDir: '.', outDir: 'dist', paths: {}, ...options };
  const config = { extends: resolve('tsconfig.json'), compilerOptions, include: ['*.ts'] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  run(resolve(), 'tsc', '-p', folder);
}

/** Starts one process. It can stop, and start again on the same port. */
export async function startProcess(folder, platform, env) {
  const port = await freePort();
  const settings = { ...APP_ENV, PORT: String(port), ...env };
  const runs = [];
  let child, closed;

  async function start() {
    const app = forkApp(`${platform}.js`, join(folder, 'dist'), settings);
    runs.push(app);
    ({ child, closed } = app);
    await app.next();
  }

  await start();
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    logged: () => runs.map((app) => app.logged()).join(''),
    start,
    /** Sends SIGTERM, and gives the signal or the status with which the process ended. */
    stop: () => (child.kill(), closed),
    /** Calls `app.close()`. The process then ends only if nothing is left open. */
    close: () => (child.send('close'), closed),
  };
}

/** Connects as the manual's front end does, and collects the notices. Rejects on a refusal. */
export async function joinChat(url, caller, options = {}) {
  const auth = { launchParams: caller?.query };
  const socket = io(url, { transports: ['websocket'], forceNew: true, auth, ...options });
  const notices = [];
  socket.on('notice', (text) => notices.push(text));
  await new Promise((connected, refused) => {
    socket.once('connect', connected).once('connect_error', refused);
  });
  return { socket, notices };
}

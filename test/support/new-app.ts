import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { editFile } from './examples.js';
import { install, run } from './run.js';

/** An app from `nest new`, with the packed library and these packages. */
export function generate({ root, tarball }, name, cli, ...packages) {
  const app = join(root, name);
  // CLI 12 without its telemetry, which would call another host.
  const flags = ['--skip-git', '--skip-install', ...(cli === 12 ? ['--no-observe'] : [])];
  run(root, 'npx', '--yes', `@nestjs/cli@${cli}`, 'new', name, '--package-manager=npm', ...flags);
  install(app, tarball, ...packages);
  const listen = "await app.listen(0, '127.0.0.1'); process.send?.(await app.getUrl());";
  editFile(join(app, 'src/main.ts'), (code) => code.replace(/await app\.listen.*/, listen));
  return app;
}

export async function buildAndCall(app, check) {
  run(app, 'npm', 'run', 'build');
  await startAndCall(app, 'dist/main.js', check);
}

export async function startAndCall(app, main, check) {
  const server = spawn('node', [main], {
    cwd: app,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  try {
    const [url] = await Promise.race([once(server, 'message'), once(server, 'exit')]);
    await check(url);
  } finally {
    server.kill();
  }
}

/** The app's command line, and a call to the app as this user. */
export function clientOf(app, url, user = 1) {
  const vk = (...args) => run(app, 'nestjs-vk-auth', ...args).trim();
  const authorization = vk('sign', `vk_user_id=${user}`);
  const headers = { authorization, 'content-type': 'application/json' };
  const call = async (path, init) => (await fetch(url + path, { headers, ...init })).json();
  return { vk, call };
}

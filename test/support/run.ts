import { spawnSync } from 'node:child_process';
import { delimiter, join, resolve } from 'node:path';

export const MINUTES = 60_000;

export function run(cwd, command, ...args) {
  // The app's own binaries come first, so that an app with the "node" package runs on it.
  const PATH = join(cwd, 'node_modules/.bin') + delimiter + process.env.PATH;
  // A user's app has none of this project's flags for Jest, and does not run inside it.
  const env = { ...process.env, PATH, NODE_OPTIONS: '--max-semi-space-size=128' };
  for (const name of ['npm_config_node_options', 'JEST_WORKER_ID']) delete env[name];
  const result = spawnSync(command, args, { cwd, env, encoding: 'utf8', timeout: 10 * MINUTES });
  if (result.status !== 0) {
    throw new Error(
      `${command} ${args.join(' ')}\n${result.error ?? ''}${result.stdout}${result.stderr}`,
    );
  }
  return result.stdout;
}

export const install = (cwd, ...args) =>
  run(cwd, 'npm', 'install', '--no-audit', '--no-fund', ...args);

/** Packs the project into `folder`. */
export function pack(folder, ...flags) {
  const report = run(resolve(), 'npm', 'pack', '--json', '--pack-destination', folder, ...flags);
  const [{ filename, files }] = JSON.parse(report);
  return { tarball: join(folder, filename), paths: files.map(({ path }) => path) };
}

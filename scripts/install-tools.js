// Whoever installs this package from git installs its devDependencies too, so those hold only what
// the build and the sample need. The rest is locked in dev/, and installed here on first use.
//
//   install-tools.js          dev/package.json, in place of the root's node_modules
//   install-tools.js nest10   dev/nest10/package.json, in its own folder
import { execSync } from 'node:child_process';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const [name = ''] = process.argv.slice(2);
const source = join('dev', name);
const target = name ? join(source, 'node_modules') : 'node_modules';

// npm rewrites its own record on any install, also one that prunes the tools.
const state = () =>
  [join(source, 'package-lock.json'), join(target, '.package-lock.json')]
    .map((file) => (existsSync(file) ? readFileSync(file, 'utf8') : ''))
    .join('');
const stamp = join(target, '.tools');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== state()) {
  console.log(`Installing ${join(source, 'package.json')}, once.`);
  execSync('npm ci --no-audit --no-fund --loglevel=error', { cwd: source, stdio: 'inherit' });
  if (!name) {
    rmSync(target, { recursive: true, force: true });
    renameSync(join(source, 'node_modules'), target);
  }
  writeFileSync(stamp, state());
}

// Runs test/nest on the older versions of Nest: test-nest.js [VERSION] [Jest's arguments]
import { execSync, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';

const FOLDER = 'test/nest/versions';
const VERSIONS = readdirSync(FOLDER);
const args = process.argv.slice(2);

for (const NEST of VERSIONS.includes(args[0]) ? [args.shift()] : VERSIONS) {
  console.log(`Nest ${NEST}`);
  const install = 'npm install --no-save --no-audit --no-fund --loglevel=error';
  execSync(install, { cwd: `${FOLDER}/${NEST}`, stdio: 'inherit' });
  const jest = ['node_modules/jest/bin/jest.js', ...args, '--roots=test/nest'];
  const env = { ...process.env, NEST };
  if (spawnSync(process.execPath, jest, { env, stdio: 'inherit' }).status !== 0) {
    process.exitCode = 1;
  }
}

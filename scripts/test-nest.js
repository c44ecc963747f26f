// Runs test/nest on the older versions of Nest: test-nest.js [VERSION] [Jest's arguments]
import { execSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = 'test/nest/versions';
const VERSIONS = readdirSync(FOLDER);
const args = process.argv.slice(2);

for (const NEST of VERSIONS.includes(args[0]) ? [args.shift()] : VERSIONS) {
  console.log(`Nest ${NEST}`);
  const install = 'npm install --no-save --no-audit --no-fund --loglevel=error';
  execSync(install, { cwd: `${FOLDER}/${NEST}`, stdio: 'inherit' });
  // A release that is here for its injector's sake runs only the specs that its package.json names.
  const { config } = JSON.parse(readFileSync(`${FOLDER}/${NEST}/package.json`, 'utf8'));
  const picked = args.length > 0 || !config ? args : [config.only];
  const jest = ['node_modules/jest/bin/jest.js', ...picked, '--roots=test/nest'];
  const env = { ...process.env, NEST };
  if (spawnSync(process.execPath, jest, { env, stdio: 'inherit' }).status !== 0) {
    process.exitCode = 1;
  }
}

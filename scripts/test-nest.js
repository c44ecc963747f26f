// Runs test/nest on the older versions of Nest: test-nest.js [10|11] [Jest's arguments]
import { spawnSync } from 'node:child_process';

const VERSIONS = ['10', '11'];
const args = process.argv.slice(2);
const JEST = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];

for (const NEST of VERSIONS.includes(args[0]) ? [args.shift()] : VERSIONS) {
  console.log(`Nest ${NEST}`);
  for (const command of [
    ['scripts/install-tools.js', `nest${NEST}`],
    [...JEST, 'node_modules/jest/bin/jest.js', '--roots=test/nest', ...args],
  ]) {
    const env = { ...process.env, NEST };
    if (spawnSync(process.execPath, command, { env, stdio: 'inherit' }).status !== 0) {
      process.exitCode = 1;
    }
  }
}

import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

rmSync('dist', { recursive: true, force: true });
for (const project of ['tsconfig.build.json', 'tsconfig.cjs.json']) {
  execFileSync(process.execPath, [tsc, '-p', project], { stdio: 'inherit' });
}

// TypeScript turns import() into a require() in a callback, where a bundler does not see the try.
const socket = 'dist/cjs/transports/socket.transport.js';
const deferred = /Promise\.resolve\(\)\.then\(\(\) => __importStar\((require\([^)]+\))\)\)/;
writeFileSync(socket, readFileSync(socket, 'utf8').replace(deferred, '$1'));

// The package is "type": "module", so Node needs telling that this folder is not.
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/esm/cli/main.js', 0o755);

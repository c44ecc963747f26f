// What "nest build" cannot do for a package with two builds and a command.
//
// CommonJS alone fails in a Nest 12 user's Jest, and ESM alone in a Nest 10 or 11 user's. Two copies
// in one process would break injection by class, so the `module-sync` export condition gives
// require() the ESM build wherever Node can load it.
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';

// TypeScript turns import() into a require() in a callback, where a bundler does not see the try.
const socket = 'dist/cjs/transports/socket.transport.js';
const deferred = /Promise\.resolve\(\)\.then\(\(\) => __importStar\((require\([^)]+\))\)\)/;
writeFileSync(socket, readFileSync(socket, 'utf8').replace(deferred, '$1'));

// The package is "type": "module", so Node needs telling that this folder is not.
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/esm/cli/main.js', 0o755);

for (const name of ['index.html', 'style.css']) {
  copyFileSync(`lib/cli/dev/page/${name}`, `dist/esm/cli/dev/page/${name}`);
}

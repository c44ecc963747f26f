import { chmodSync, writeFileSync } from 'node:fs';

// The package is "type": "module", so Node needs telling that this folder is not.
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/esm/cli/main.js', 0o755);

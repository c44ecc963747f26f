// In a clone, the first "npx nestjs-vk-auth" runs "prepare". A build then would hold the command up,
// and take dist away from a running sample.
import { existsSync } from 'node:fs';

const hasBuild = process.env.npm_command === 'exec' && existsSync('dist/esm/cli/main.js');
process.exitCode = hasBuild ? 0 : 1;

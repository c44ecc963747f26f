// Succeeds if dist/ can be used as it is, so that one build serves every check after it.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const timeOf = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
const tree = (folder) => [
  folder,
  ...readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
];

const settings = readdirSync('.').filter((name) => name.endsWith('.json'));
const changedAt = Math.max(...[...tree('lib'), ...tree('scripts'), ...settings].map(timeOf));
// The files that a build writes first and last.
const times = ['dist/esm/index.js', 'dist/esm/cli/dev/page/style.css'].map(timeOf);

const { npm_command: command } = process.env;
// In a clone, the first "npx nestjs-vk-auth" runs "prepare". A build then would hold the command up,
// and take dist away from a running sample.
const isUsable = times.every((time) => time > (command === 'exec' ? 0 : changedAt));
process.exitCode = isUsable && command !== 'publish' ? 0 : 1;

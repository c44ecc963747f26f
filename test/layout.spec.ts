// The linter's rules for imports, on a made-up lib in which each case is a file.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const CASES = [
  ['core', '@nestjs/common', false],
  ['core/launch', 'rxjs', false],
  ['core/launch', 'node:crypto', true],
  ['core/launch', '../../guard/x.js', false],
  ['core/bridge', '../launch/x.js', false],
  ['core/signing', '../notification/x.js', false],
  ['core/launch', '../authenticator.js', false],
  ['core/notification', '../signing/x.js', true],
  ['transports', '../guard/x.js', false],
  ['guard', '../transports/index.js', true],
  ['guard', '../vk-auth.options.js', false],
  ['guard', '@nestjs/core', false],
  ['boot', '@nestjs/core', true],
  ['cli', '@nestjs/common', false],
  ['testing', '../guard/x.js', false],
  ['cli/dev', '../pay/x.js', false],
  ['cli/dev', '../purchase/x.js', true],
  ['cli/terminal', '../inspect/x.js', false],
  ['cli/dev/page', '../x.js', false],
  ['client', '../core/x.js', false],
  ['client', 'node:crypto', false],
  ['client', './x.js', true],
  ['.', './payments/x.js', false],
  ['.', './client/x.js', false],
].map(([folder, source, isAllowed], i) => [folder, source, isAllowed, `case-${i}.ts`]);

const cwd = resolve('build/layout');
let violations;

function write(file, code) {
  mkdirSync(dirname(join(cwd, 'lib', file)), { recursive: true });
  writeFileSync(join(cwd, 'lib', file), code);
}

beforeAll(() => {
  rmSync(cwd, { recursive: true, force: true });
  for (const [folder, source, , name] of CASES) {
    write(join(folder, name), `export { x } from '${source}';`);
    if (source.startsWith('.')) write(join(folder, source.replace(/js$/, 'ts')), 'export let x;');
  }
  write('guard/a.ts', "export { b } from './b.js';");
  write('guard/b.ts', "export type { A } from './a.js';");
  const args = ['lib', '--config', resolve('.dependency-cruiser.js'), '--output-type', 'json'];
  const { stdout } = spawnSync(resolve('node_modules/.bin/depcruise'), args, { cwd });
  violations = JSON.parse(stdout.toString()).summary.violations;
}, 60_000);

test.each(CASES)('lib/%s may import %s: %s', (folder, _, isAllowed, name) => {
  expect(violations.every(({ from }) => from !== join('lib', folder, name))).toBe(isAllowed);
});

test('a circle is refused, through types too', () => {
  const circles = violations.filter(({ rule }) => rule.name === 'no-circle');
  expect(circles.map(({ from }) => from)).toEqual(['lib/guard/a.ts']);
});

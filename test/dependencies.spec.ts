import { readFileSync } from 'node:fs';

const manifest = (path) => JSON.parse(readFileSync(path, 'utf8'));

test("the tools replace the root's node_modules, so they hold all that it does", () => {
  const { dependencies, devDependencies } = manifest('package.json');
  expect(dependencies).toBeUndefined();
  expect(manifest('dev/package.json').dependencies).toMatchObject(devDependencies);
});

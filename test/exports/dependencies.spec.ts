import { existsSync, readFileSync } from 'node:fs';

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

test('the package has no runtime dependencies', () => {
  expect(dependencies).toBeUndefined();
});

test('the project has the packages and files of an ordinary Nest library', () => {
  const nest = ['common', 'core', 'testing', 'cli'].map((name) => `@nestjs/${name}`);
  expect(Object.keys(devDependencies)).toEqual(
    expect.arrayContaining([...nest, 'reflect-metadata', 'rxjs', 'jest', 'typescript']),
  );
  const files = ['nest-cli.json', 'tsconfig.json', 'tsconfig.build.json'];
  expect(files.filter(existsSync)).toEqual(files);
});

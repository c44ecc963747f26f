import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import ts from 'typescript';
import { writeExamples } from './support/examples.js';

const PAGES = ['README.md', ...readdirSync('docs').map((name) => join('docs', name))];

test('the TypeScript examples compile under strict, against the built package', () => {
  const files = PAGES.flatMap((page) =>
    writeExamples(page, join('build/examples', basename(page))),
  );
  const program = ts.createProgram(files, {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    isolatedModules: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    skipLibCheck: true,
  });
  const problems = ts
    .getPreEmitDiagnostics(program)
    .map(
      ({ file, messageText }) =>
        `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
  expect(files).toContain(join('build/examples/README.md/app.module.ts'));
  expect(problems).toEqual([]);
}, 120_000);

test('links lead to files that exist', () => {
  const targets = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, path]) =>
      join(dirname(page), path),
    ),
  );
  expect(targets.length).toBeGreaterThan(0);
  expect(targets.filter((path) => !existsSync(path))).toEqual([]);
});

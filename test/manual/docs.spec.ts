import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { problemsIn } from '../support/compile.js';
import { examplesIn, QUOTATION, writeExamples } from '../support/examples.js';

const MANUAL = readdirSync('docs').map((name) => join('docs', name));
const PAGES = ['README.md', 'sample/README.md', ...MANUAL.filter((name) => name.endsWith('.md'))];

test('the TypeScript examples compile under strict, against the built package', () => {
  const files = PAGES.flatMap((page) => writeExamples(page, join('build/examples', page)));
  // What Jest or Vitest declares in a user's project.
  const globals = 'build/examples/globals.d.ts';
  writeFileSync(globals, 'declare const test: Function, afterEach: Function, expect: Function;');
  expect(files).toContain(join('build/examples/docs/api.md/app.module.ts'));
  expect(problemsIn([...files, globals])).toEqual([]);
}, 120_000);

test('what the manual quotes from the sample is there, line for line', () => {
  const unindented = (code) => `\n${code}`.replace(/^ +/gm, '');
  const quotations = PAGES.flatMap(examplesIn).filter((code) => QUOTATION.test(code));
  expect(quotations.length).toBeGreaterThan(1);
  for (const code of quotations) {
    const source = readFileSync(QUOTATION.exec(code)[1], 'utf8');
    expect(unindented(source)).toContain(unindented(code.replace(QUOTATION, '')));
  }
});

const anchorsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-'),
  );

test('links lead to files and headings that exist', () => {
  const links = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(
      ([, path, anchor]) => [path ? join(dirname(page), path) : page, anchor],
    ),
  );
  const leads = ([file, anchor]) =>
    existsSync(file) && (!anchor || anchorsOf(file).includes(anchor));
  expect(links.length).toBeGreaterThan(0);
  expect(links.filter((link) => !leads(link))).toEqual([]);
});

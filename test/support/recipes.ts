import { basename, resolve } from 'node:path';
import { writeExamples } from './examples.js';

/** Gives a function that imports one of a page's examples by name. */
export function examplesOf(page, folder = `build/recipes/${basename(page, '.md')}`) {
  writeExamples(page, folder);
  return (name) => import(resolve(folder, `${name}.ts`));
}

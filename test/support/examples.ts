import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Writes a page's TypeScript examples to `folder`, each under the name in its first line. */
export function writeExamples(page, folder) {
  mkdirSync(folder, { recursive: true });
  return [...readFileSync(page, 'utf8').matchAll(/^```(?:ts|typescript)\n(.*?)^```/gms)].map(
    ([, code]) => {
      const name = /^\/\/ ([\w.-]+\.ts)\n/.exec(code)?.[1];
      if (!name) throw new Error(`An example in ${page} does not start with "// name.ts".`);
      writeFileSync(join(folder, name), code);
      return join(folder, name);
    },
  );
}

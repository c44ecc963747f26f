import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const ADDITION = /^\/\/ .* (src\/[\w.-]+\.ts)\n/;

const examplesIn = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(?:ts|typescript)\n(.*?)^```/gms)].map(
    ([, code]) => code,
  );

const copyExample = (page, name, folder) =>
  writeFileSync(
    join(folder, name),
    examplesIn(page).find((code) => code.startsWith(`// ${name}\n`)),
  );

export const editFile = (file, change) => writeFileSync(file, change(readFileSync(file, 'utf8')));

/** Writes a page's whole TypeScript files to `folder`, each under the name in its first line. */
export function writeExamples(page, folder) {
  mkdirSync(folder, { recursive: true });
  const examples = examplesIn(page);
  const imports = (start) => examples.some((code) => code.includes(`from './${start}`));
  // A reader has these from the quick start and from the sample.
  if (imports('vk.js')) copyExample('README.md', 'vk.ts', folder);
  if (imports('users/')) {
    for (const name of ['database', 'embedded-database', 'users', 'shop']) {
      cpSync(join('sample', name), join(folder, name), { recursive: true });
    }
  }
  return examples
    .filter((code) => !ADDITION.test(code))
    .map((code) => {
      const name = /^\/\/ ([\w.-]+\.ts)\n/.exec(code)?.[1];
      if (!name) throw new Error(`An example in ${page} does not start with "// name.ts".`);
      writeFileSync(join(folder, name), code);
      return join(folder, name);
    });
}

/** Does to an app from `nest new` what a quick start asks of its reader. */
export function followQuickStart(page, app) {
  writeFileSync(join(app, '.env'), /^```ini\n(.*?)^```/ms.exec(readFileSync(page, 'utf8'))[1]);
  for (const code of examplesIn(page).filter((one) => ADDITION.test(one))) {
    const file = join(app, ADDITION.exec(code)[1]);
    const modules = /imports: \[(.*)\]/s.exec(code)?.[1] ?? '';
    const methods = /Controller \{(.*)\}/s.exec(code)?.[1] ?? '';
    const generated = readFileSync(file, 'utf8')
      .replace('imports: [', (start) => start + modules)
      .replace(/\}\s*$/, (end) => methods + end);
    writeFileSync(file, code.match(/^import .*\n/gm).join('') + generated);
  }
}

/** After a quick start: adds the manual's user, bridge replies and webhook, as their pages say. */
export function addFirstExamples(app) {
  const imports = [
    ['api', 'users', 'UsersModule, vkAuth'],
    ['bridge', 'replies.controller', 'RepliesController'],
    ['payments', 'payments.controller', 'PaymentsController'],
  ].map(([page, name, exports]) => {
    copyExample(`docs/${page}.md`, `${name}.ts`, join(app, 'src'));
    return `import { ${exports} } from './${name}.js';\n`;
  });
  editFile(join(app, 'src/app.module.ts'), (code) =>
    (imports.join('') + code)
      .replace(/VkAuthModule\.forRoot\(.*\)/, 'UsersModule, vkAuth')
      .replace('controllers: [', '$&RepliesController, PaymentsController, '),
  );
}

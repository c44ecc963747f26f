import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './run.js';

const ADDITION = /^\/\/ .* (src\/[\w.-]+\.ts)\n/;
/** The first line of an example that is a part of one of the sample's files. */
export const QUOTATION = /^\/\/ From (sample\/\S+)\n/;
const APP_MODULE = "from '../src/app.module.js'";

export const examplesIn = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(?:ts|typescript)\n(.*?)^```/gms)].map(
    ([, code]) => code,
  );

export const copyExample = (page, name, folder) =>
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
  if (examples.some((code) => code.includes(APP_MODULE))) {
    mkdirSync(join(folder, '../src'), { recursive: true });
    copyExample('docs/api.md', 'app.module.ts', join(folder, '../src'));
  }
  if (imports('users/')) {
    for (const name of ['database', 'embedded-database', 'users', 'shop']) {
      cpSync(join('sample', name), join(folder, name), { recursive: true });
    }
  }
  return examples
    .filter((code) => !ADDITION.test(code) && !QUOTATION.test(code))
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

/** After a quick start: copies the shop and the manual's examples for it, as their pages say. */
export function addShop(app, { hasTypeOrm = false } = {}) {
  const src = join(app, 'src');
  for (const name of ['users', 'shop', ...(hasTypeOrm ? [] : ['database'])]) {
    cpSync(join('sample', name), join(src, name), { recursive: true });
  }
  copyExample('docs/recipes.md', 'vk-auth.ts', src);
  if (hasTypeOrm) copyExample('docs/recipes.md', 'vk-tables.ts', src);
  copyExample('docs/shop.md', 'goods.controller.ts', src);
  copyExample('docs/shop.md', 'buy-hat.ts', src);
  copyExample('docs/payments.md', 'orders.e2e-spec.ts', join(app, 'test'));
  const imports = `import { GoodsController } from './goods.controller.js';
    import { ShopModule } from './shop/shop.module.js';
    import { vkAuth } from './vk-auth.js';
    ${hasTypeOrm ? '' : "import { DatabaseModule } from './database/database.module.js';"}\n`;
  const modules = `vkAuth, ShopModule${hasTypeOrm ? '' : ', DatabaseModule'}`;
  editFile(join(src, 'app.module.ts'), (code) =>
    (imports + code)
      .replace(/VkAuthModule\.forRoot\(.*\)/, modules)
      .replace('controllers: [', '$&GoodsController, '),
  );
}

/** After a quick start: adds the manual's user, bridge replies and test, as their pages say. */
export function addFirstExamples(app) {
  const [src, test] = [join(app, 'src'), join(app, 'test')];
  copyExample('docs/api.md', 'users.ts', src);
  copyExample('docs/bridge.md', 'replies.controller.ts', src);
  copyExample('docs/testing.md', 'launch.e2e-spec.ts', test);
  const imports = `import { UsersModule, vkAuth } from './users.js';
    import { RepliesController } from './replies.controller.js';\n`;
  editFile(join(src, 'app.module.ts'), (code) =>
    (imports + code)
      .replace(/VkAuthModule\.forRoot\(.*\)/, 'UsersModule, vkAuth')
      .replace('controllers: [', '$&RepliesController, '),
  );
}

/** Runs the manual's command for Nest 10 and 11 on one folder. */
export function dropJsFromImports(folder) {
  const [command] = /^find src test .*/m.exec(readFileSync('docs/recipes.md', 'utf8'));
  run(folder, 'sh', '-c', command.replace('src test', '.'));
}

/** What the recipe asks of an app that has a table with one of the sample's names. */
export const setTablePrefix = (folder) =>
  editFile(join(folder, 'users/tables.ts'), (code) => code.replace("= '';", "= 'vk_';"));

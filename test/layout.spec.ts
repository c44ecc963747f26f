import { ESLint } from 'eslint';
import ts from 'typescript-eslint';

// The files do not exist, so they have no types to check.
const eslint = new ESLint({ overrideConfig: ts.configs.disableTypeChecked });

test.each([
  ['core', '@nestjs/common', false],
  ['core/launch', 'rxjs', false],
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
  ['.', './payments/x.js', false],
])('lib/%s may import %s: %s', async (folder, source, isAllowed) => {
  const code = `export { x } from '${source}';`;
  const [{ messages }] = await eslint.lintText(code, { filePath: `lib/${folder}/new.ts` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(isAllowed ? [] : ['no-restricted-imports']);
});

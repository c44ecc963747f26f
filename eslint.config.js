import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// A folder of lib/ imports only from those before it. Folders in one string stand side by side.
const LAYERS = [
  'core',
  'policy',
  'transports',
  'guard',
  'boot',
  'decorators',
  'payments',
  'testing',
  'cli',
];
const CORE_LAYERS = ['text', 'signing', 'launch|bridge|notification'];

const upward = (layers, i, files) => ({
  regex: `^(\\.\\./)+(${[...layers.slice(i), files].join('|')})[/.]`,
  message: 'Imports point one way: see the map in docs/development.md.',
});
const NO_NEST = { regex: '^(?!node:|\\.)', message: "VK's rules import nothing of Nest." };
const NO_NEST_AT_RUN_TIME = {
  regex: '^(?!node:|\\.)|/(guard|boot|decorators|payments)/',
  allowTypeImports: true,
  message: 'This entry point loads without Nest.',
};
const NO_CONTAINER = { regex: '^@nestjs/core$', message: "Only boot/ reads Nest's container." };

const restrict = (files, ...patterns) => ({
  files: [`lib/${files}`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const ALSO = {
  core: [NO_NEST],
  boot: [],
  testing: [NO_NEST_AT_RUN_TIME],
  cli: [NO_NEST_AT_RUN_TIME],
};
const above = (i) => upward(LAYERS, i + 1, 'index|vk-auth');

const importRules = [
  restrict('*.ts', NO_CONTAINER, {
    regex: '^\\./(payments|testing|cli)/',
    message: 'The main entry point loads none of the others.',
  }),
  ...LAYERS.map((name, i) => restrict(`${name}/**`, above(i), ...(ALSO[name] ?? [NO_CONTAINER]))),
  ...CORE_LAYERS.map((names, i) =>
    restrict(
      `core/@(${names})/**`,
      NO_NEST,
      above(0),
      upward(CORE_LAYERS, i, 'authenticator|app-keys'),
    ),
  ),
];

export default defineConfig(
  globalIgnores(['dist', 'build', 'coverage']),
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['sample/public/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['{lib,sample,bench}/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      // Nest declares its options as classes, and expects literals.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  importRules,
);

// Sentry patches Node's own modules, so the app with every recipe runs in a process of its own.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { copyRecipes, startRecipes, tryOtherRoutes, trySentry } from '../support/recipes-app.js';
import { MINUTES, run } from '../support/run.js';

const FOLDER = resolve('build/recipes/sentry');
let server;

beforeAll(async () => {
  copyRecipes(FOLDER);
  const compilerOptions = { rootDir: '.', outDir: 'dist', paths: {}, noCheck: true };
  const config = { extends: resolve('tsconfig.json'), compilerOptions, include: ['.'] };
  writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify(config));
  run(resolve(), 'tsc', '-p', FOLDER);
  server = await startRecipes(`${FOLDER}/dist`);
}, 2 * MINUTES);
afterAll(() => server?.stop());

test('a probe, an admin and a user each get only their own routes', () => tryOtherRoutes(server));

test("a payment handler's crash arrives in Sentry, and no envelope holds a signature", () =>
  trySentry(server));

// Sentry patches Node's own modules, so the app runs in a process of its own.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { copyRecipes, startRecipes, trySentry } from '../support/recipes-app.js';
import { MINUTES, run } from '../support/run.js';

const FOLDER = resolve('build/recipes/sentry');

test(
  "a payment handler's crash arrives in Sentry, and no envelope holds a signature",
  async () => {
    copyRecipes(FOLDER);
    const compilerOptions = { rootDir: '.', outDir: 'dist', paths: {}, noCheck: true };
    const config = { extends: resolve('tsconfig.json'), compilerOptions, include: ['.'] };
    writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify(config));
    run(resolve(), 'tsc', '-p', FOLDER);
    const server = await startRecipes(`${FOLDER}/dist`);
    await trySentry(server).finally(server.stop);
  },
  2 * MINUTES,
);

import { createRequire } from 'node:module';
import { VERSION } from '../support/nest-version.js';

test.each(['common', 'core', 'graphql', 'apollo', 'mercurius', 'websockets', 'testing'])(
  `@nestjs/%s is the one for Nest ${VERSION}`,
  (name) => {
    const folder = /nest.versions.([\d.]+)/.exec(
      createRequire(import.meta.url).resolve(`@nestjs/${name}`),
    );
    expect(folder?.[1] ?? '12').toBe(VERSION);
  },
);

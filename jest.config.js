// Fastify's plugins require() these ES modules, which Jest can do by itself only from Node 24.9.
const ESM_ONLY = 'path-to-regexp|content-disposition|cookie';

export default {
  roots: ['<rootDir>/test'],
  // These three need a browser, a database server or the network, and have scripts of their own.
  testMatch: ['<rootDir>/test/!(browser|postgres|package)/*.spec.ts'],
  testTimeout: 30_000,
  resolver: '<rootDir>/test/support/resolver.cjs',
  restoreMocks: true,
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.[jt]s$': ['ts-jest', { useESM: true, tsconfig: 'test/tsconfig.json' }] },
  transformIgnorePatterns: [`^(?!.*/node_modules/(${ESM_ONLY})/).*\\.js$`],
  moduleNameMapper: {
    '^nestjs-vk-auth$': '<rootDir>/lib/index.ts',
    '^nestjs-vk-auth/(client|payments|testing)$': '<rootDir>/lib/$1/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
};

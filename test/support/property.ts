import fc from 'fast-check';

// For a long run: PROPERTY_RUNS=1000000 PROPERTY_SEED=2 npm test -- properties
const numRuns = Number(process.env.PROPERTY_RUNS ?? 2000);
const seed = Number(process.env.PROPERTY_SEED ?? 1);

export const property = (name, arbitraries, check) =>
  test(
    name,
    () => fc.assert(fc.property(...arbitraries, check), { numRuns, seed }),
    30_000 + 10 * numRuns,
  );

/** For a check that calls a server, and so gets a tenth of the runs. */
export const slowProperty = (name, arbitraries, check) =>
  test(
    name,
    () => fc.assert(fc.asyncProperty(...arbitraries, check), { numRuns: numRuns / 10, seed }),
    30_000 + 10 * numRuns,
  );

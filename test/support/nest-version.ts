/** A folder of test/nest/versions, or 12 for the root's own packages. */
export const VERSION = process.env.NEST ?? '12';

/** The major version. */
export const NEST = parseInt(VERSION);

/** These two lack several of Nest's later repairs, to its injector above all. */
export const IS_EARLY = VERSION === '10' || VERSION === '12.0';

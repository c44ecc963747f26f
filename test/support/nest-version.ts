/** A folder of test/nest/versions, or 12 for the root's own packages. */
export const VERSION = process.env.NEST ?? '12';

/** The major version. */
export const NEST = parseInt(VERSION);

/** These lack several of Nest's later repairs, to its injector above all. */
export const IS_EARLY = ['10', '11.1', '12.0', '12.1'].includes(VERSION);

/** These run no transient guard on a resolver or a gateway. */
export const LOSES_TRANSIENT = IS_EARLY && VERSION !== '10';

/** From 11.2.8 and 12.1.3, Nest runs a scoped global guard on more kinds of handler. */
export const HAS_REPAIRS = !IS_EARLY || VERSION === '12.1';

/**
 * The values of `isTest` whose goods can be used. A test order costs nothing, and reaches production
 * too, so its goods count only where `SHOP_TEST_GOODS` is `true`.
 */
export function modesThatCount(): boolean[] {
  const setting = process.env.SHOP_TEST_GOODS?.trim().toLowerCase() ?? '';
  if (setting === 'true') return [true, false];
  if (setting === 'false' || setting === '') return [false];
  throw new Error('SHOP_TEST_GOODS must be true or false.');
}

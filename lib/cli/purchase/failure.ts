/** A step that does not hold. `got` may be the server's own words. */
export class Failure extends Error {
  constructor(
    readonly expected: string,
    readonly got: string,
    readonly likelyCause: string,
  ) {
    super(expected);
  }
}

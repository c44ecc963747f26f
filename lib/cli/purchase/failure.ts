/** By error code. Each command has its own, since it names that command's flags or controls. */
export type Advice = Partial<Record<number, string>>;

/** A step that does not hold. `got` may be the server's own words. */
export class Failure extends Error {
  constructor(
    readonly expected: string,
    readonly got: string,
    readonly likelyCause: string,
    /** The `error_code` of the server's refusal, if it was one. */
    readonly errorCode?: number,
  ) {
    super(expected);
  }

  /** The likely cause, and what the user of this command can do about it. */
  explain(advice: Advice): string {
    const remedy = this.errorCode === undefined ? undefined : advice[this.errorCode];
    return remedy ? `${this.likelyCause} ${remedy}` : this.likelyCause;
  }
}

import { Logger } from '@nestjs/common';
import { optionError } from '../core/option-checks.js';

const UNCHECKED = 'nestjs-vk-auth cannot read this release of Nest, so these were not checked:';
const listOf = (heading: string, lines: Set<string>): string => [heading, ...lines].join('\n  ');

/** What the checks have found: places with their remedies, under headings. */
export class Findings {
  readonly #faults = new Map<string, Set<string>>();
  readonly #doubts = new Map<string, Set<string>>();
  #isReported = false;

  /** From then on, nobody hears of a new finding. */
  get isReported(): boolean {
    return this.#isReported;
  }

  /** A finding `stops` the boot only if the fault is certain. */
  add(heading: string, line: string, stops = false): void {
    const all = stops ? this.#faults : this.#doubts;
    all.set(heading, (all.get(heading) ?? new Set<string>()).add(line));
  }

  /** A check fails where Nest has changed inside. The guard works all the same, so the boot goes on. */
  run<T>(what: string, check: (input: T, findings: Findings) => void, input: T): void {
    try {
      check(input, this);
    } catch (error) {
      this.add(UNCHECKED, `${what} (${String(error)})`);
    }
  }

  report(): void {
    this.#isReported = true;
    const faults = [...this.#faults].map(([heading, lines]) => listOf(heading, lines));
    if (faults.length > 0) throw optionError(faults.join('\n'));
    for (const [heading, lines] of this.#doubts) {
      new Logger('VkLaunchGuard')[heading === UNCHECKED ? 'error' : 'warn'](listOf(heading, lines));
    }
  }
}

import { byKey, encode, type Pair } from '../signing/canonical.js';
import { FIELD_NAMES } from './fields.js';
import { repeated } from './pairs.js';
import type { Unreadable } from './refusal.js';

const PLACES = new Map(FIELD_NAMES.map((name, place) => [name, place]));
const PREFIXES = FIELD_NAMES.map((name) => `&${name}=`);
const NOTHING = FIELD_NAMES.map((): string | undefined => undefined);

/** The index of a known field in `FIELD_NAMES`. */
export const placeOf = (key: string): number | undefined => PLACES.get(key);

/**
 * Collects the `vk_*` pairs of a credential, in any order, and spells them as `canonical` does. A
 * known field goes straight to its place, so only unknown keys are ever sorted.
 */
export class SignedPairs {
  /** The decoded text of each of `FIELD_NAMES`. */
  readonly values = NOTHING.slice();
  /** Only for the few values that encoding changes. */
  private encoded: (string | undefined)[] | undefined;
  /** Their keys are decoded, to sort by, and their values are encoded. */
  private readonly unknown: Pair[] = [];
  private twice: string | undefined;

  addField(place: number, value: string, encoded: string): void {
    if (this.values[place] !== undefined) this.twice ??= FIELD_NAMES[place];
    this.values[place] = value;
    if (encoded !== value) {
      this.encoded ??= NOTHING.slice();
      this.encoded[place] = encoded;
    }
  }

  addUnknown(key: string, encoded: string): void {
    this.unknown.push([key, encoded]);
  }

  /** The text that VK signs, unless a key came twice. */
  text(): string | Unreadable {
    const { unknown } = this;
    if (unknown.length > 1) {
      unknown.sort(byKey);
      this.twice ??= unknown.find(([key], i) => key === unknown[i + 1]?.[0])?.[0];
    }
    if (this.twice !== undefined) return repeated(this.twice);

    let text = '';
    let place = 0;
    for (const [key, encoded] of unknown) {
      for (; (FIELD_NAMES[place] ?? key) < key; place++) text += this.fieldAt(place);
      text += `&${encode(key)}=${encoded}`;
    }
    for (; place < FIELD_NAMES.length; place++) text += this.fieldAt(place);
    return text.slice(1);
  }

  private fieldAt(place: number): string {
    const encoded = this.encoded?.[place] ?? this.values[place];
    return encoded === undefined ? '' : (PREFIXES[place] ?? '') + encoded;
  }
}

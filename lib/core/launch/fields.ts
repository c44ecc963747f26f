import { dataOf } from '../signing/canonical.js';
import type { Pairs } from './pairs.js';
import { type FieldName, LANGUAGES, PLATFORMS, ROLES, type VkLaunchParams } from './params.js';
import { quote } from '../text/quote.js';
import { readFlag, readId, readTime } from '../text/values.js';

interface Field<Value> {
  /** Gives `undefined` for text outside the type. */
  read: (text: string) => Value | undefined;
  expected: string;
  listed?: readonly string[];
  required?: true;
  absent?: Value;
  /** Text outside the type counts as absent. */
  lenient?: true;
}

const id: Field<number> = { read: readId, expected: 'a positive integer' };
const time: Field<Date> = { read: readTime, expected: 'a Unix time' };
const flag: Field<boolean> = { read: readFlag, expected: '0 or 1' };
const text: Field<string> = { read: (value) => value, expected: 'text' };
const NONE = Object.freeze([]);
const list: Field<readonly string[]> = {
  read: (value) => (value ? Object.freeze(value.includes(',') ? value.split(',') : [value]) : NONE),
  expected: 'a list',
};

function oneOf<Value extends string>(listed: readonly Value[]): Field<Value> {
  return { read: (value) => value as Value, expected: 'a name', listed };
}

const TABLE: { [Name in FieldName]: Field<NonNullable<VkLaunchParams[Name]>> } = {
  vk_app_id: { ...id, required: true },
  vk_user_id: { ...id, required: true },
  vk_ts: { ...time, required: true },
  vk_are_notifications_enabled: { ...flag, required: true },
  vk_is_app_user: { ...flag, required: true },
  vk_is_favorite: { ...flag, absent: false }, // Odnoklassniki does not send it.
  vk_access_token_settings: { ...list, required: true },
  vk_language: { ...oneOf(LANGUAGES), required: true },
  vk_platform: { ...oneOf(PLATFORMS), required: true },
  vk_group_id: id,
  vk_viewer_group_role: oneOf(ROLES),
  vk_profile_id: id,
  vk_testing_group_id: id,
  vk_has_profile_button: flag,
  vk_is_play_machine: flag,
  vk_is_recommended: flag,
  vk_is_widescreen: flag,
  vk_ref: text,
  vk_chat_id: text,
  vk_request_key: text,
  // Little is known of Odnoklassniki's own fields, so none of them refuses a launch.
  vk_client: text,
  vk_ok_user_id: { ...id, lenient: true },
  vk_ok_app_id: { ...id, lenient: true },
  vk_original_vk_id: { ...id, lenient: true },
};

/** In the order in which they are signed. */
export const FIELD_NAMES: readonly string[] = Object.keys(TABLE).sort();

// Rows of one shape, which V8 reads much faster than the table's several.
const FIELDS = (FIELD_NAMES as FieldName[]).map((name, place) => {
  const { read, expected, listed, required, absent, lenient }: Field<unknown> = TABLE[name];
  return { name, place, read, expected, listed, required, absent, lenient };
});

/** Why a launch cannot be given its types. */
export class Fault {
  constructor(
    readonly field: FieldName | 'sign',
    readonly message: string,
    /** What to do if VK did sign the launch. */
    readonly remedy = 'Update nestjs-vk-auth, or report this message to its maintainers.',
  ) {}
}

/** Gives the pairs their types. */
export function readFields(pairs: Pairs, allowUnknownValues: boolean): VkLaunchParams | Fault {
  if (!pairs.sign) return new Fault('sign', 'sign is missing or empty.');
  const params = new Launch(pairs.signedText, pairs.sign);
  for (const field of FIELDS) {
    const { name } = field;
    const raw = pairs.values[field.place];
    if (raw === undefined) {
      if (field.required) return new Fault(name, `${name} is missing.`);
      if (field.absent !== undefined) params[name] = field.absent;
      continue;
    }
    const value = field.read(raw);
    if (value === undefined) {
      if (field.lenient) continue;
      return new Fault(name, `${name} must be ${field.expected}: ${quote(raw)}.`);
    }
    if (field.listed && !allowUnknownValues && !field.listed.includes(raw)) {
      const message = `${name} has a value that this version does not list: ${quote(raw)}.`;
      return new Fault(name, message, 'Set allowUnknownValues: true, or update nestjs-vk-auth.');
    }
    params[name] = value;
  }
  return Object.freeze(params) as unknown as VkLaunchParams;
}

// Private fields keep `sign` out of JSON.stringify, console.log and copies.
class Launch {
  [field: string]: unknown;
  readonly #signedText: string;
  readonly #sign: string;

  constructor(signedText: string, sign: string) {
    this.#signedText = signedText;
    this.#sign = sign;
  }

  get sign(): string {
    return this.#sign;
  }

  getData(): Record<string, string> {
    return { ...dataOf(this.#signedText), sign: this.#sign };
  }
}

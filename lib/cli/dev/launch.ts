import { Fault, readFields } from '../../core/launch/fields.js';
import type { VkLaunchParams } from '../../core/launch/params.js';
import { readCredential } from '../../core/launch/credential.js';
import { readId } from '../../core/text/values.js';
import { DEFAULT_USER_ID, signLaunch, type VkLaunchOverrides } from '../../testing/sign-launch.js';
import type { App } from '../terminal/environment.js';
import type { Data, Fields } from './page/protocol.js';
import { platformOf } from './platform.js';
import { Refused } from './refused.js';
import type { Settings } from './settings.js';

const OK_IDS = 500_000_000_000;

/** A signed query. The page's fields win over the command line's, and an empty one is unset. */
export function launchOf({ app, fields }: Settings, own: Fields): string {
  const given = { ...fields, ...own };
  const { isOdnoklassniki } = platformOf(given.vk_platform);
  const all = { vk_ref: 'other', ...(isOdnoklassniki && okNames(app, given)), ...given };
  const set = Object.entries(all).filter(([, value]) => value !== '');
  return signLaunch(app, { ...(isOdnoklassniki && okDefaults()), ...Object.fromEntries(set) })
    .query;
}

/** Its ids differ from VK's, so that a back end which mixes them up shows it. */
function okNames({ appId }: App, { vk_user_id }: Fields): Fields {
  const userId = readId(vk_user_id ?? '') ?? DEFAULT_USER_ID;
  return {
    vk_client: 'ok',
    vk_ok_app_id: String(OK_IDS + appId),
    vk_ok_user_id: String(OK_IDS + userId),
    vk_original_vk_id: String(userId),
  };
}

/** Where Odnoklassniki writes VK's own fields in another way. */
const okDefaults = (): VkLaunchOverrides => ({
  vk_are_notifications_enabled: 'false',
  vk_is_app_user: 'true',
  vk_is_favorite: undefined,
  vk_ts: String(Date.now()),
});

function read(query: string, allowUnknownValues: boolean): VkLaunchParams | Fault {
  const pairs = readCredential(query);
  if ('reason' in pairs) return new Fault('sign', pairs.message);
  return readFields(pairs, allowUnknownValues);
}

/** What a back end could not read in it. */
export function faultOf(query: string, allowUnknownValues: boolean): Fault | undefined {
  const params = read(query, allowUnknownValues);
  return params instanceof Fault ? params : undefined;
}

interface Signer {
  readonly app: App;
  readonly userId: number;
  readonly language: string;
  readonly isOdnoklassniki: boolean;
}

/** Whose signatures and purchases those of this launch are. */
export function signerOf(settings: Settings, own: Fields): Signer {
  const params = read(launchOf(settings, own), true);
  if (params instanceof Fault) throw new Refused(`The launch cannot be read. ${params.message}`);
  const { vk_app_id: appId, vk_user_id: userId, vk_language: language } = params;
  return {
    app: { ...settings.app, appId },
    userId,
    language,
    isOdnoklassniki: platformOf(params.vk_platform).isOdnoklassniki,
  };
}

/** As `VKWebAppGetLaunchParams` gives it: ids, flags and the time are numbers. */
export function asBridgeData(query: string): Data {
  const params = read(query, true);
  const typed = (params instanceof Fault ? {} : params) as Data;
  const isNumber = (name: string, text: string): boolean =>
    (['number', 'boolean'].includes(typeof typed[name]) || typed[name] instanceof Date) &&
    String(Number(text)) === text;
  return Object.fromEntries(
    [...new URLSearchParams(query)].map(([name, text]) => [
      name,
      isNumber(name, text) ? Number(text) : text,
    ]),
  );
}

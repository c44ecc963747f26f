// The calls that change the launch. VK's pages confirm that only for notifications.
import { editAddress } from './address.js';
import type { Data } from './protocol.js';
import { type Answer, DONE } from './row.js';
import type { Session } from './session.js';

const SCOPES = 'vk_access_token_settings';

/** What the calls here set. It is one user's consent, so it goes when another is chosen. */
export const CONSENTS = ['vk_are_notifications_enabled', 'vk_is_favorite', SCOPES];

/** The app stays open, and finds the field in the next launch that it asks for. */
function setField({ fields, launch }: Session, name: string, value: string): void {
  fields[name] = value;
  launch.fields[name] = value;
  editAddress(({ searchParams }) => {
    searchParams.set(name, value);
  });
}

export const setNotifications =
  (areOn: boolean): Answer =>
  (_, session) => {
    const flag = session.launch.isOdnoklassniki ? areOn : Number(areOn);
    setField(session, 'vk_are_notifications_enabled', String(flag));
    return DONE;
  };

export const addToFavorites: Answer = (_, session, note) => {
  if (session.launch.isOdnoklassniki) note("Odnoklassniki's launch has no vk_is_favorite.");
  else setField(session, 'vk_is_favorite', '1');
  return DONE;
};

export function authToken({ app_id, scope }: Data, session: Session): Data {
  if (!(Number(app_id) > 0)) throw new Error("Give app_id, the app's id.");
  const wanted = listOf(scope, 'scope');
  if (wanted.some((name) => /\W/.test(name)))
    throw new Error('Give scope as names, such as friends,photos.');
  if (wanted.length > 0)
    setField(session, SCOPES, [...new Set([...granted(session), ...wanted])].join());
  return { access_token: 'made-up-token', scope };
}

export function allowedScopes({ scopes }: Data, session: Session): Data {
  const result = listOf(scopes, 'scopes').map((scope) => ({
    scope,
    allowed: granted(session).includes(scope),
  }));
  return { result };
}

const granted = ({ launch }: Session): string[] => listOf(launch.fields[SCOPES], SCOPES);

function listOf(text: unknown, name: string): string[] {
  if (typeof text !== 'string') throw new Error(`Give ${name} as text with commas.`);
  return text.split(/[\s,]+/).filter(Boolean);
}

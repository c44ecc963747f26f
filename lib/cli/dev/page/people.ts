// Made-up users.
import type { Data } from './protocol.js';
import type { Session } from './session.js';

export function userInfo({ user_id }: Data, { launch }: Session): Data {
  const id = Number(user_id ?? launch.fields.vk_user_id);
  if (!Number.isSafeInteger(id) || id < 1) throw new Error("The user's id cannot be read.");
  const picture =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8" style="background:hsl(${(id * 47) % 360} 55% 55%)">` +
    '<g fill="#fff"><circle cx="4" cy="3.1" r="1.4"/><circle cx="4" cy="8" r="3"/></g></svg>';
  const photo = `data:image/svg+xml;base64,${btoa(picture)}`;
  return {
    id,
    first_name: 'User',
    last_name: String(id),
    sex: 0,
    city: { id: 1, title: 'Test City' },
    country: { id: 1, title: 'Test Country' },
    photo_100: photo,
    photo_200: photo,
  };
}

// Made-up users.
import type { Data } from './protocol.js';
import type { Session } from './session.js';

export function userInfo({ user_id, user_ids }: Data, { launch }: Session): Data {
  if (typeof user_ids === 'object' && user_ids)
    throw new Error('Give user_ids as text with commas.');
  const given = [user_ids, user_id, launch.fields.vk_user_id].find((ids) => (ids ?? '') !== '');
  const users = String(given)
    .split(',')
    .map(Number)
    .map((id) => {
      const friend = friendOf(id);
      return {
        ...friend,
        city: { id: 1, title: 'Test City' },
        country: { id: 1, title: 'Test Country' },
        is_closed: false,
        can_access_closed: true,
        photo_100: friend.photo_200,
        photo_max_orig: friend.photo_200,
      };
    });
  return users.length > 1 ? { result: users } : { ...users[0] };
}

export function getFriends({ multi }: Data, { launch }: Session): Data {
  const offsets = multi ? [1, 2, 3] : [1];
  return { users: offsets.map((offset) => friendOf(Number(launch.fields.vk_user_id) + offset)) };
}

export const share = (_: Data, session: Session): Data => ({
  result: [{ type: 'message', ...getFriends({}, session) }],
});

function friendOf(id: number): Data {
  if (!Number.isSafeInteger(id) || id < 1) throw new Error("The user's id cannot be read.");
  const picture =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8" style="background:hsl(${(id * 47) % 360} 55% 55%)">` +
    '<g fill="#fff"><circle cx="4" cy="3.1" r="1.4"/><circle cx="4" cy="8" r="3"/></g></svg>';
  const photo_200 = `data:image/svg+xml;base64,${btoa(picture)}`;
  return { id, first_name: 'User', last_name: String(id), sex: 0, photo_200 };
}

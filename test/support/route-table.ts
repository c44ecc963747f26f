import { expired, forged, launch, member } from './launches.js';

export const GROUP = 7;

const INVALID = 'VK_LAUNCH_INVALID';
const EXPIRED = 'VK_LAUNCH_EXPIRED';
const ROLE = 'VK_ROLE_REQUIRED';
const ROUTES = ['guarded', 'optional', 'open', 'admin'];

/** What every transport must give: an error code, or the user id that the handler saw. */
export const ROUTE_TABLE = [
  ['no launch', undefined, [INVALID, null, null, INVALID]],
  ['a forged launch', forged(), [INVALID, INVALID, null, INVALID]],
  [
    'a broken launch',
    { query: 'a&vk_a=%', authorization: 'Bearer undefined' },
    [INVALID, INVALID, null, INVALID],
  ],
  ['an expired launch', expired(), [EXPIRED, EXPIRED, null, EXPIRED]],
  ['no community', launch(), [42, 42, null, ROLE]],
  ['a member', member('member', GROUP), [42, 42, null, ROLE]],
  ["another community's admin", member('admin', GROUP + 1), [42, 42, null, ROLE]],
  ['the admin', member('admin', GROUP), [42, 42, null, 42]],
].flatMap(([caller, launch, outcomes]) =>
  ROUTES.map((route, i) => ({ route, caller, launch, outcome: outcomes[i] })),
);

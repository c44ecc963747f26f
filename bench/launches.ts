import { signLaunch, type VkLaunchOverrides } from 'nestjs-vk-auth/testing';

export const APP = { appId: 51234567, appSecret: 'Tq7ExampleKeyOfApp01' };

const PERMISSIONS = [[], ['friends'], [], ['friends', 'photos', 'status']];
const PLATFORMS = ['mobile_android', 'mobile_iphone', 'desktop_web'] as const;

/** The query of user `i + 1`. A quarter have a list with commas, and a fifth a community. */
export function queryOf(i: number, overrides: VkLaunchOverrides = {}): string {
  const { query } = signLaunch(APP, {
    vk_user_id: 100_000_000 + i,
    vk_access_token_settings: PERMISSIONS[i % PERMISSIONS.length],
    vk_platform: PLATFORMS[i % PLATFORMS.length],
    vk_ref: 'catalog_recent',
    ...(i % 5 === 0 && { vk_group_id: 200_000_000 + i, vk_viewer_group_role: 'member' }),
    ...overrides,
  });
  return query;
}

// The order of the fields in VK Bridge's own type.
const BRIDGE_ORDER = [
  'vk_user_id',
  'vk_app_id',
  'vk_is_app_user',
  'vk_are_notifications_enabled',
  'vk_language',
  'vk_ref',
  'vk_access_token_settings',
  'vk_group_id',
  'vk_viewer_group_role',
  'vk_platform',
  'vk_is_favorite',
  'vk_ts',
  'sign',
];

/** A launch as `VKWebAppGetLaunchParams` gives it: unsorted, and with numbers. */
export function bridgeObjectOf(query: string): Record<string, string | number> {
  const pairs = [...new URLSearchParams(query)]
    .sort(([a], [b]) => BRIDGE_ORDER.indexOf(a) - BRIDGE_ORDER.indexOf(b))
    .map(([key, value]) => [key, /^\d+$/.test(value) ? Number(value) : value] as const);
  return Object.fromEntries(pairs);
}

/** One flat string, as a server's parser makes it, and not a tree of concatenations. */
export const asReceived = (text: string): string => Buffer.from(text).toString();

export const base64 = (text: string): string => Buffer.from(text).toString('base64');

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

/** One flat string, as a server's parser makes it, and not a tree of concatenations. */
export const asReceived = (text: string): string => Buffer.from(text).toString();

export const base64 = (text: string): string => Buffer.from(text).toString('base64');

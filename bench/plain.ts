import { createHmac, timingSafeEqual } from 'node:crypto';
import { APP } from './launches.js';

/** The guard that a careful developer would write by hand. */
export function plainVerify(query: string): object | undefined {
  const all = new URLSearchParams(query);
  const signed = new URLSearchParams([...all].filter(([key]) => key.startsWith('vk_')));
  signed.sort();
  const expected = Buffer.from(
    createHmac('sha256', APP.appSecret).update(signed.toString()).digest('base64url'),
  );
  const given = Buffer.from(all.get('sign') ?? '');
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;

  const group = signed.get('vk_group_id');
  const params = {
    vk_app_id: Number(signed.get('vk_app_id')),
    vk_user_id: Number(signed.get('vk_user_id')),
    vk_ts: new Date(Number(signed.get('vk_ts')) * 1000),
    vk_are_notifications_enabled: signed.get('vk_are_notifications_enabled') === '1',
    vk_is_app_user: signed.get('vk_is_app_user') === '1',
    vk_is_favorite: signed.get('vk_is_favorite') === '1',
    vk_access_token_settings: signed.get('vk_access_token_settings')?.split(',').filter(Boolean),
    vk_language: signed.get('vk_language'),
    vk_platform: signed.get('vk_platform'),
    vk_ref: signed.get('vk_ref'),
    vk_group_id: group ? Number(group) : undefined,
    vk_viewer_group_role: signed.get('vk_viewer_group_role'),
  };
  const isFresh = Math.abs(Date.now() - params.vk_ts.getTime()) <= 3_600_000;
  return params.vk_app_id === APP.appId && isFresh ? params : undefined;
}

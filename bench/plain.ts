import { createHmac, timingSafeEqual } from 'node:crypto';
import { APP } from './launches.js';

/** The guard that a careful developer would write by hand. */
export function plainVerify(query: string): object | undefined {
  const all = new URLSearchParams(query);
  const signed = new URLSearchParams([...all].filter(([key]) => key.startsWith('vk_')));
  signed.sort();
  if (!isSigned(signed.toString(), all.get('sign') ?? '')) return undefined;

  const group = signed.get('vk_group_id');
  return ifCurrent({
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
  });
}

/** The same for VK Bridge's object as JSON, whose numbers are numbers already. */
export function plainVerifyJson(json: string): object | undefined {
  const all = JSON.parse(json) as Record<string, string | number>;
  const signed = Object.keys(all)
    .filter((key) => key.startsWith('vk_'))
    .sort()
    .map((key) => `${key}=${encodeURIComponent(all[key] ?? '')}`);
  if (!isSigned(signed.join('&'), String(all.sign))) return undefined;

  return ifCurrent({
    vk_app_id: Number(all.vk_app_id),
    vk_user_id: Number(all.vk_user_id),
    vk_ts: new Date(Number(all.vk_ts) * 1000),
    vk_are_notifications_enabled: all.vk_are_notifications_enabled === 1,
    vk_is_app_user: all.vk_is_app_user === 1,
    vk_is_favorite: all.vk_is_favorite === 1,
    vk_access_token_settings: String(all.vk_access_token_settings).split(',').filter(Boolean),
    vk_language: all.vk_language,
    vk_platform: all.vk_platform,
    vk_ref: all.vk_ref,
    vk_group_id: all.vk_group_id,
    vk_viewer_group_role: all.vk_viewer_group_role,
  });
}

function isSigned(text: string, sign: string): boolean {
  const expected = Buffer.from(
    createHmac('sha256', APP.appSecret).update(text).digest('base64url'),
  );
  const given = Buffer.from(sign);
  return given.length === expected.length && timingSafeEqual(given, expected);
}

function ifCurrent<Params extends { vk_app_id: number; vk_ts: Date }>(
  params: Params,
): Params | undefined {
  const isFresh = Math.abs(Date.now() - params.vk_ts.getTime()) <= 3_600_000;
  return params.vk_app_id === APP.appId && isFresh ? params : undefined;
}

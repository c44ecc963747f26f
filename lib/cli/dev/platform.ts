import type { Platform } from './page/protocol.js';

const DEVICES = [
  [/android/, 'android'],
  [/iphone|ipad/, 'ios'],
  [/^(?:mobile|mvk)_/, 'mobile-web'],
] as const;

/** By the parts of `vk_platform`, so that a value which this version does not list works too. */
export function platformOf(name = ''): Platform {
  const device = DEVICES.find(([pattern]) => pattern.test(name))?.[1] ?? 'web';
  return { device, isOdnoklassniki: name.endsWith('_ok') };
}

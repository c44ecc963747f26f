import type { CanActivate } from '@nestjs/common';
import { nobody } from '../transports/caller.js';
import { policyOf } from '../policy/policy.js';
import { transportOf } from '../transports/index.js';
import { signLaunch, type VkLaunchOverrides } from './sign-launch.js';

const APP = { appId: 1, appSecret: 'fakeVkGuard' };

/**
 * Stands in for `VkLaunchGuard` in a test, and checks nothing, roles neither. Every call but a
 * public one gets a launch with `signLaunch`'s defaults, and `user` for `@VkUser()`.
 *
 * @example
 * builder.overrideGuard(VkLaunchGuard).useValue(fakeVkGuard({ vk_user_id: 42 }, user))
 */
export function fakeVkGuard(overrides: VkLaunchOverrides = {}, user?: unknown): CanActivate {
  const caller = { launch: signLaunch(APP, overrides).params, loadsUser: user !== undefined, user };
  return {
    canActivate(context) {
      transportOf(context).keep(context, policyOf(context) === 'public' ? nobody(caller) : caller);
      return true;
    },
  };
}

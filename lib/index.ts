export { getVkLaunch } from './guard/get-vk-launch.js';
export { VkGroupRole } from './decorators/vk-group-role.decorator.js';
export { VkLaunch } from './decorators/vk-launch.decorator.js';
export { VkOptional, VkPublic } from './decorators/vk-policy.decorators.js';
export { VkRequired } from './decorators/vk-required.decorator.js';
export { VkUser } from './decorators/vk-user.decorator.js';
export { VkMiniAppAuthenticator } from './core/authenticator.js';
export { InvalidInitDataError } from './core/launch/refusal.js';
export { VkAuthModule } from './vk-auth.module.js';
export { VkLaunchException } from './guard/vk-launch.exception.js';
export { VkLaunchGuard } from './guard/vk-launch.guard.js';
export { VkSocketAuth } from './guard/vk-socket-auth.service.js';

export type { VkAppOptions, VkAuthenticatorOptions } from './core/authenticator.options.js';
export type {
  VkLanguage,
  VkLaunchParams,
  VkPlatform,
  VkViewerGroupRole,
} from './core/launch/params.js';
export type { VkRefusalReason } from './core/launch/refusal.js';
export type { VkVerifyResult } from './core/launch/verdict.js';
export type { VkGroupScope } from './policy/policy.js';
export type { VkAuthAsyncOptions, VkAuthOptions, VkAuthOptionsFactory } from './vk-auth.options.js';

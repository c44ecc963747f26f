export { getVkLaunch } from './admissions.js';
export { VkGroupRole } from './decorators/vk-group-role.decorator.js';
export { VkLaunch } from './decorators/vk-launch.decorator.js';
export { VkOptional, VkPublic } from './decorators/vk-policy.decorators.js';
export { VkMiniAppAuthenticator } from './launch/authenticator.js';
export { InvalidInitDataError } from './launch/refusal.js';
export { VkAuthModule } from './vk-auth.module.js';
export { VkLaunchException } from './vk-launch.exception.js';
export { VkLaunchGuard } from './vk-launch.guard.js';
export { VkSocketAuth } from './vk-socket-auth.service.js';

export type { VkAppOptions, VkAuthenticatorOptions } from './launch/options.js';
export type { VkLanguage, VkLaunchParams, VkPlatform, VkViewerGroupRole } from './launch/params.js';
export type { VkRefusalReason } from './launch/refusal.js';
export type { VkVerifyResult } from './launch/verdict.js';
export type { VkGroupScope } from './policy.js';
export type { VkAuthAsyncOptions, VkAuthOptions, VkAuthOptionsFactory } from './vk-auth.options.js';

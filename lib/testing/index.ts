export { fakeVkGuard } from './fake-vk-guard.js';
export { type SignedLaunch, signLaunch, type VkLaunchOverrides } from './sign-launch.js';

export { type SignedLaunch, signLaunch, type VkLaunchOverrides } from './sign-launch.js';

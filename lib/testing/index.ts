export { fakeVkGuard } from './fake-vk-guard.js';
export { type SignedLaunch, signLaunch, type VkLaunchOverrides } from './sign-launch.js';
export { signEmail, signHash, signPhoneNumber } from './sign-reply.js';
export { type SignedPayment, signPayment } from './sign-payment.js';

/** Metadata that marks a `@VkPaymentWebhook()` route, for the check at boot. */
export const IS_WEBHOOK = 'nestjs-vk-auth:webhook';

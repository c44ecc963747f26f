export { VkPayment, VkPaymentWebhook } from './decorators.js';
export { VkPaymentError } from './vk-payment.error.js';

export type {
  VkGetItemReply,
  VkGetSubscriptionReply,
  VkOrderStatusChangeReply,
  VkPaymentNotification,
  VkSubscriptionStatusChangeReply,
} from '../core/notification/types.js';

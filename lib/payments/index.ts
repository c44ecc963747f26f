export { VkPayment, VkPaymentWebhook } from './decorators.js';
export { VkPaymentError } from './vk-payment.error.js';

export type {
  VkGetItemReply,
  VkGetSubscriptionReply,
  VkOrderStatusChange,
  VkOrderStatusChangeReply,
  VkPaymentNotification,
  VkSubscriptionStatusChange,
  VkSubscriptionStatusChangeReply,
} from '../core/notification/types.js';

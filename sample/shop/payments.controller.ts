import { Controller, Post } from '@nestjs/common';
import {
  type VkGetSubscriptionReply,
  VkPayment,
  VkPaymentError,
  type VkPaymentNotification,
  VkPaymentWebhook,
} from 'nestjs-vk-auth/payments';
import { lookUp, PLANS } from './catalogue.js';
import { Orders } from './orders.service.js';
import { Subscriptions } from './subscriptions.service.js';

/** VK's callback address. It has no launch, so `loadUser` does not run and a ban does not apply. */
@Controller('vk/payments')
export class PaymentsController {
  constructor(
    private readonly orders: Orders,
    private readonly subscriptions: Subscriptions,
  ) {}

  @Post()
  @VkPaymentWebhook()
  async handle(@VkPayment() payment: VkPaymentNotification): Promise<object> {
    // Odnoklassniki's prices are not in votes, and it confirms a payment by another protocol.
    if (payment.site?.toUpperCase() === 'OK') {
      throw new VkPaymentError(20, 'Nothing is sold on Odnoklassniki');
    }
    const isTest = payment.notification_type.endsWith('_test');

    switch (payment.notification_type) {
      case 'get_item':
      case 'get_item_test':
        return this.orders.offer(payment.item, payment.receiver_id, isTest);
      case 'get_subscription':
      case 'get_subscription_test': {
        const item_id = payment.item; // Later notifications name the plan only by this.
        return { ...lookUp(PLANS, item_id), item_id } satisfies VkGetSubscriptionReply;
      }
      case 'order_status_change':
      case 'order_status_change_test':
        return this.orders.apply(payment, isTest);
      case 'subscription_status_change':
      case 'subscription_status_change_test':
        return this.subscriptions.apply(payment, isTest);
    }
  }
}

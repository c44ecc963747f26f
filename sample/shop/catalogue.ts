// The buyer chooses an item's name, so its price and its worth come from here alone.
import { type VkGetSubscriptionReply, VkPaymentError } from 'nestjs-vk-auth/payments';

export interface Item {
  title: string;
  /** In votes. */
  price: number;
  /** A picture for VK's dialog. */
  photo_url?: string;
  coins?: number;
  /** A user who has it cannot buy it again. Ask for it with `Orders.owns`. */
  isOwnedOnce?: boolean;
}

/** VK gets all of it. The `period` is 3, 7 or 30 days. */
export type Plan = Omit<VkGetSubscriptionReply, 'item_id'>;

export const ITEMS = new Map<string, Item>([
  ['coins_100', { title: '100 coins', price: 7, coins: 100 }],
  ['no_ads', { title: 'No ads', price: 15, isOwnedOnce: true }],
]);

export const PLANS = new Map<string, Plan>([
  ['vip_month', { title: 'VIP for a month', price: 24, period: 30 }],
]);

export function lookUp<Entry>(list: Map<string, Entry>, name: string): Entry {
  const entry = list.get(name);
  if (!entry) throw new VkPaymentError(20, 'No such item');
  return entry;
}

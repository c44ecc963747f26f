// The buyer chooses an item's name, so its price and its worth come from here alone.
import { VkPaymentError } from 'nestjs-vk-auth/payments';

interface Offer {
  title: string;
  /** In votes. */
  price: number;
  /** A picture for VK's dialog. */
  photo_url?: string;
}

export interface Item extends Offer {
  coins: number;
}

export interface Plan extends Offer {
  /** 3, 7 or 30 days. */
  period: number;
}

export const ITEMS = new Map<string, Item>([
  ['coins_100', { title: '100 coins', price: 7, coins: 100 }],
]);

export const PLANS = new Map<string, Plan>([
  ['vip_month', { title: 'VIP for a month', price: 24, period: 30 }],
]);

export function lookUp<Entry>(list: Map<string, Entry>, name: string): Entry {
  const entry = list.get(name);
  if (!entry) throw new VkPaymentError(20, 'No such item');
  return entry;
}

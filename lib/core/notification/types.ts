interface Notification<Type extends string> {
  /** In test mode it ends in `_test`, so that a handler does not pay a test order out unawares. */
  readonly notification_type: Type | `${Type}_test`;
  readonly app_id: number;
  /** Who pays. */
  readonly user_id: number;
  readonly version?: string;
  /** `OK` on a question from Odnoklassniki, whose prices are not in votes. */
  readonly site?: string;
  /** Every field but `sig`, as text. */
  getData(): Record<string, string>;
}

interface Order {
  /** The buyer chooses this text. */
  readonly item: string;
  readonly order_id: number;
  /** Who gets the item. */
  readonly receiver_id: number;
}

interface Question<Type extends string> extends Notification<Type>, Order {
  readonly lang?: string;
}

/** An order that is paid or refunded. */
export interface VkOrderStatusChange extends Notification<'order_status_change'>, Order {
  readonly status: 'chargeable' | 'refunded';
  readonly date?: Date;
  readonly item_id?: string;
  readonly item_title?: string;
  readonly item_price?: number;
  readonly item_discount?: number;
  readonly item_photo_url?: string;
}

/** A subscription that has begun, changed or ended. */
export interface VkSubscriptionStatusChange extends Notification<'subscription_status_change'> {
  /** A number where it is digits. */
  readonly subscription_id: number | string;
  /** From the app's reply to `get_subscription`; empty if that had none. */
  readonly item_id: string;
  readonly status: 'chargeable' | 'active' | 'cancelled';
  readonly item_price?: number;
  readonly cancel_reason?: string;
  readonly pending_cancel?: boolean;
  readonly next_bill_time?: Date;
}

/** A verified notification, under VK's own names. It is frozen. An empty optional field is `undefined`. */
export type VkPaymentNotification =
  | Question<'get_item'>
  | Question<'get_subscription'>
  | VkOrderStatusChange
  | VkSubscriptionStatusChange;

interface Offer {
  title: string;
  /** In votes. */
  price: number;
  item_id?: string | number;
  photo_url?: string;
  /** For how many seconds VK may cache this reply: 600 to 604,800, or 0 for not at all. */
  expiration?: number;
}

/** What a handler returns for `get_item`. */
export interface VkGetItemReply extends Offer {
  discount?: number;
}

/** What a handler returns for `get_subscription`. */
export interface VkGetSubscriptionReply extends Offer {
  /** 3, 7 or 30 days. */
  period: number;
  /** 3, 7 or 30 days. */
  trial_duration?: number;
}

/** What a handler returns for `order_status_change`. */
export interface VkOrderStatusChangeReply {
  order_id: number;
  app_order_id?: number;
}

/** What a handler returns for `subscription_status_change`. */
export interface VkSubscriptionStatusChangeReply {
  subscription_id: number | string;
  app_order_id?: number;
}

import { randomInt } from 'node:crypto';
import type { Value } from '../../testing/sign-launch.js';
import { signPayment } from '../../testing/sign-payment.js';
import type { App } from '../terminal/environment.js';
import { type Answer, post } from './post.js';
import { ITEM, type Members, receipt, responseOf, SUBSCRIPTION } from './reply.js';

type Fields = Record<string, Value | undefined>;

export interface Order {
  readonly url: URL;
  readonly app: App;
  readonly item: string;
  readonly userId: number | undefined;
  readonly isSubscription: boolean;
  readonly isLive: boolean;
  /** The launch's `vk_language`. */
  readonly language?: string;
  /** Whether the buyer is on Odnoklassniki. */
  readonly isOdnoklassniki?: boolean;
}

/** One notification, which is the same however often it is sent. */
export interface Notification {
  readonly type: string;
  readonly fields: Fields;
  /** Signs it with the app's key, or with that of `signer`. No reply is thrown, as a `Failure`. */
  readonly send: (signer?: App) => Promise<Answer>;
  /** The `response` that VK expects. Anything else is thrown, as a `Failure`. */
  readonly read: (answer: Answer) => Members;
}

const CHANGES = {
  pay: { status: 'chargeable' },
  refund: { status: 'refunded' },
  // These follow VK's list of fields. No capture of them was found.
  cancel: { status: 'active', pending_cancel: true, cancel_reason: 'user_decision' },
  resume: { status: 'active', cancel_reason: 'unknown' },
  end: { status: 'cancelled', cancel_reason: 'user_decision', next_bill_time: undefined },
} satisfies Record<string, Fields>;

type Change = keyof typeof CHANGES;

const LANGS = new Map(Object.entries({ en: 'en_US', uk: 'uk_UA', ua: 'uk_UA', be: 'be_BY' }));
const DAY_MS = 86_400_000;

// Far above VK's own ids, and still within a 32-bit column.
export const newId = (): number => randomInt(1_000_000_000, 2 ** 31);

/** VK's side of one order or subscription: what it sends, and what it expects back. */
export class Purchase {
  readonly idName: string;
  /** The back end's answer to the question, once that has been read. */
  offer: Members = {};
  readonly #date = new Date();

  constructor(
    readonly order: Order,
    readonly id = newId(),
  ) {
    this.idName = order.isSubscription ? 'subscription_id' : 'order_id';
  }

  question(): Notification {
    const { item, isSubscription, language = '', isOdnoklassniki } = this.order;
    return this.#notification(
      isSubscription ? 'get_subscription' : 'get_item',
      {
        item,
        order_id: this.id,
        lang: LANGS.get(language) ?? 'ru_RU',
        ...(isOdnoklassniki && { site: 'OK' }),
      },
      (answer) => {
        this.offer = responseOf(answer, isSubscription ? SUBSCRIPTION : ITEM, isOdnoklassniki);
        return this.offer;
      },
    );
  }

  change(change: Change): Notification {
    const { item, isSubscription } = this.order;
    const offered = (name: string): Value | undefined => (this.offer[name] ?? undefined) as Value;
    const own = isSubscription
      ? { next_bill_time: this.#nextBill() }
      : {
          item,
          date: this.#date,
          item_title: offered('title'),
          item_photo_url: offered('photo_url'),
          item_discount: offered('discount'),
        };
    return this.#notification(
      isSubscription ? 'subscription_status_change' : 'order_status_change',
      {
        [this.idName]: this.id,
        item_id: offered('item_id'),
        item_price: offered('price'),
        ...own,
        ...CHANGES[change],
      },
      (answer) => responseOf(answer, receipt(this.idName, this.id)),
    );
  }

  #nextBill(): Date | undefined {
    const days = this.offer.trial_duration ?? this.offer.period;
    return typeof days === 'number' ? new Date(this.#date.getTime() + days * DAY_MS) : undefined;
  }

  #notification(liveType: string, own: Fields, read: Notification['read']): Notification {
    const { url, app, userId, isLive } = this.order;
    const type = isLive ? liveType : `${liveType}_test`;
    const fields = { ...(userId && { user_id: userId }), ...own };
    const all = { version: '5.132', notification_type: type, ...fields };
    return { type, fields, read, send: (signer = app) => post(url, signPayment(signer, all).body) };
  }
}

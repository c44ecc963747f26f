import { Injectable, type OnModuleInit } from '@nestjs/common';
import type {
  VkSubscriptionStatusChange,
  VkSubscriptionStatusChangeReply,
} from 'nestjs-vk-auth/payments';
import { Database } from '../database/database.service.js';
import { createMissing } from '../database/schema.js';
import { lookUp, PLANS } from './catalogue.js';

/** One that has not ended. */
export interface Subscription {
  /** VK's id, which the front end needs to cancel or resume it. */
  id: string;
  /** It is cancelled, and runs to the end of its paid period. */
  isEnding: boolean;
}

interface Row {
  id: string;
  status: VkSubscriptionStatusChange['status'];
  next_bill_time: Date | null;
}

const SUBSCRIPTIONS = `CREATE TABLE subscriptions (
  id bigint GENERATED ALWAYS AS IDENTITY,
  app_id bigint, is_test boolean, subscription_id text,
  vk_id bigint NOT NULL, plan text NOT NULL, status text NOT NULL, next_bill_time timestamptz,
  PRIMARY KEY (app_id, is_test, subscription_id))`;
// Tables of format 1 lack this column.
const PENDING_CANCEL = `ALTER TABLE subscriptions
  ADD COLUMN pending_cancel boolean NOT NULL DEFAULT false`;
const BY_USER = 'CREATE INDEX subscriptions_by_user ON subscriptions (vk_id)';

const THIS_ONE = '(app_id, is_test, subscription_id) = ($1, $2, $3)';

/** Only `cancelled` ends a subscription. A date does not: a regular charge may send nothing. */
@Injectable()
export class Subscriptions implements OnModuleInit {
  constructor(private readonly db: Database) {}

  onModuleInit(): Promise<void> {
    return createMissing(this.db, {
      subscriptions: SUBSCRIPTIONS,
      'subscriptions.pending_cancel': PENDING_CANCEL,
      subscriptions_by_user: BY_USER,
    });
  }

  apply(
    change: VkSubscriptionStatusChange,
    isTest: boolean,
  ): Promise<VkSubscriptionStatusChangeReply> {
    const { subscription_id, status, item_id: plan } = change;
    const key = [change.app_id, isTest, String(subscription_id)];
    const nextBill = change.next_bill_time?.getTime() ? change.next_bill_time : null;
    const state = [status, nextBill, change.pending_cancel === true];

    return this.db.transaction(async (sql) => {
      const created = await sql<Row>(
        `INSERT INTO subscriptions
           (app_id, is_test, subscription_id, vk_id, plan, status, next_bill_time, pending_cancel)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING RETURNING *`,
        [...key, change.user_id, plan, ...state],
      );
      if (created) {
        if (status !== 'cancelled') lookUp(PLANS, plan); // Its error undoes the insert.
        return { subscription_id, app_order_id: Number(created.id) };
      }
      const known = await sql<Row>(`SELECT * FROM subscriptions WHERE ${THIS_ONE} FOR UPDATE`, key);
      if (known && !isOutdated(change, nextBill, known)) {
        await sql(
          `UPDATE subscriptions
           SET status = $4, next_bill_time = COALESCE($5, next_bill_time), pending_cancel = $6
           WHERE ${THIS_ONE}`,
          [...key, ...state],
        );
      }
      return { subscription_id, app_order_id: Number(known?.id) };
    });
  }

  /** Of several, one that goes on comes first. */
  find(vkId: number, plan: string, isTest: boolean): Promise<Subscription | undefined> {
    return this.db.read<Subscription>(
      `SELECT subscription_id AS id, pending_cancel AS "isEnding" FROM subscriptions
       WHERE vk_id = $1 AND plan = $2 AND is_test = $3 AND status <> 'cancelled'
       ORDER BY pending_cancel, subscriptions.id DESC LIMIT 1`,
      [vkId, plan, isTest],
    );
  }
}

// A repeat can come after a newer notification, and VK does not number them. Where nothing shows
// that one is old, it counts: a cancelled subscription can be resumed, and then the user has paid.
function isOutdated(
  { status, pending_cancel }: VkSubscriptionStatusChange,
  nextBill: Date | null,
  known: Row,
): boolean {
  const gain =
    nextBill && known.next_bill_time && nextBill.getTime() - known.next_bill_time.getTime();
  if (gain) return gain < 0;
  if (status === 'chargeable' && gain === 0) return true; // This period is paid for already.
  // Its notice comes before a cancellation, and not after it.
  return known.status === 'cancelled' && pending_cancel === true;
}

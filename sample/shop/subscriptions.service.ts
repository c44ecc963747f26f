import { Injectable } from '@nestjs/common';
import type {
  VkSubscriptionStatusChange as Change,
  VkSubscriptionStatusChangeReply as Reply,
} from 'nestjs-vk-auth/payments';
import { DataSource, In, Not } from 'typeorm';
import { hasRow, insertOnce, lockRow, PLAIN_FIND, restore } from '../users/rows.js';
import { transaction } from '../users/transaction.js';
import type { Account } from '../users/users.service.js';
import { lookUp, PLANS } from './catalogue.js';
import { Subscription } from './subscription.entity.js';
import { modesThatCount } from './test-goods.js';

/** One that has not ended. The front end needs VK's `id` to cancel or resume it. */
export type Running = Pick<Subscription, 'id' | 'plan' | 'isTest' | 'isEnding'>;
type State = Pick<Subscription, 'status' | 'nextBill' | 'isEnding'>;

/** Only `cancelled` ends a subscription. A date does not: a regular charge may send nothing. */
@Injectable()
export class Subscriptions {
  constructor(private readonly db: DataSource) {}

  apply(change: Change, isTest: boolean): Promise<Reply> {
    const { subscription_id, status, item_id: plan } = change;
    const where = { appId: String(change.app_id), isTest, subscriptionId: String(subscription_id) };
    const nextBill = change.next_bill_time?.getTime() ? change.next_bill_time : null;
    const state = { status, nextBill, isEnding: change.pending_cancel === true };
    const row = { ...where, ...state, vkId: String(change.user_id), plan };

    return transaction(this.db, async (manager) => {
      const created = await insertOnce(manager, Subscription, row);
      if (created && status !== 'cancelled') lookUp(PLANS, plan); // Its error undoes the insert.
      const known = created ?? (await lockRow(manager, Subscription, where));
      if (!created && !isOutdated(state, known)) {
        const next = { ...state, nextBill: nextBill ?? known.nextBill };
        await manager.update(Subscription, where, next);
        if (status !== 'cancelled') await restore(manager, Subscription, where);
      }
      return { subscription_id, app_order_id: Number(known.id) };
    });
  }

  /** Whether the user has a running plan that counts. */
  async isVip({ vkId }: Account, manager = this.db.manager): Promise<boolean> {
    if (!vkId) return false;
    const where = {
      vkId: String(vkId),
      isTest: In(modesThatCount()),
      status: Not('cancelled' as const),
    };
    return hasRow(manager, Subscription, { where });
  }

  /** Those of every plan, the live ones first. In each mode, the newest that goes on comes first. */
  async running(vkId: number, manager = this.db.manager): Promise<Running[]> {
    const found = await manager.find(Subscription, {
      where: { vkId: String(vkId), status: Not('cancelled') },
      order: { isTest: 'ASC', isEnding: 'ASC', id: 'DESC' },
      ...PLAIN_FIND,
    });
    return found.map(({ subscriptionId, plan, isTest, isEnding }) => ({
      id: subscriptionId,
      plan,
      isTest,
      isEnding,
    }));
  }
}

// A repeat can come after a newer notification, and VK does not say which came first. Where
// nothing shows that one is old, it counts: a cancelled subscription can be resumed, and then the
// user has paid.
function isOutdated({ status, nextBill, isEnding }: State, known: State): boolean {
  const gain = nextBill && known.nextBill && nextBill.getTime() - known.nextBill.getTime();
  if (gain) return gain < 0;
  if (status === 'chargeable' && gain === 0) return true; // This period is paid for already.
  // Its notice comes before a cancellation, and not after it.
  return known.status === 'cancelled' && isEnding;
}

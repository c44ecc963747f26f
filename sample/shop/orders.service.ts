import { Injectable } from '@nestjs/common';
import {
  type VkGetItemReply,
  type VkOrderStatusChange,
  type VkOrderStatusChangeReply,
  VkPaymentError,
} from 'nestjs-vk-auth/payments';
import {
  DataSource,
  type EntityManager,
  type FindManyOptions,
  type FindOptionsWhere,
  In,
} from 'typeorm';
import { hasRow, insertOnce, lockRow, PLAIN_FIND, restore } from '../users/rows.js';
import { transaction } from '../users/transaction.js';
import type { Account } from '../users/users.service.js';
import { ITEMS, lookUp } from './catalogue.js';
import { Order } from './order.entity.js';
import { modesThatCount } from './test-goods.js';
import { Wallet } from './wallet.entity.js';
import { Wallets } from './wallets.service.js';

/** An item that is owned once. */
export type Owned = Pick<Order, 'item' | 'isTest'>;

/** Sells items. VK repeats a notification until it gets a reply, and copies can come together. */
@Injectable()
export class Orders {
  constructor(
    private readonly db: DataSource,
    private readonly wallets: Wallets,
  ) {}

  /** What VK shows in its dialog. */
  async offer(item: string, receiverId: number, isTest: boolean): Promise<VkGetItemReply> {
    const { title, price, photo_url, isOwnedOnce } = lookUp(ITEMS, item);
    const offer = { title, price, photo_url, item_id: item };
    if (!isOwnedOnce) return offer;
    const earlier = paidOrders({ vkId: String(receiverId), isTest, item });
    // VK is waiting, and only a transaction puts a time limit on a read.
    const isOwned = await transaction(this.db, (manager) => hasRow(manager, Order, earlier));
    if (isOwned) throw alreadyOwned();
    return { ...offer, expiration: 0 }; // Or VK may keep this answer, and offer the item again.
  }

  /** One transaction records the order and moves the coins. A repeat gets the first reply. */
  apply(order: VkOrderStatusChange, isTest: boolean): Promise<VkOrderStatusChangeReply> {
    const key = { appId: String(order.app_id), isTest, orderId: String(order.order_id) };
    const vkId = String(order.receiver_id);
    const refunded = order.status === 'refunded';
    const sold = ITEMS.get(order.item);
    const price = order.item_price ?? sold?.price ?? 0;
    // A price that its column cannot hold must not stop the grant.
    const goods = sold && { item: order.item, price: price < 2 ** 31 ? price : null };
    const row = { ...key, ...goods, vkId, coins: sold?.coins ?? 0, refunded };

    return transaction(this.db, async (manager) => {
      // One copy inserts the row, and the others wait here until it has committed.
      const created = await insertOnce(manager, Order, row);
      const stored = created ?? (await lockRow(manager, Order, key));
      // If the refund comes first, it inserts the row, and its order then grants nothing.
      if (created && !refunded) await this.grant(manager, order, isTest);
      if (refunded && !stored.refunded) await this.takeBack(manager, stored, vkId);
      return { order_id: order.order_id, app_order_id: Number(stored.id) };
    });
  }

  /** Whether the user has bought this item, and has had no refund for it. */
  async owns({ vkId }: Account, item: string, manager = this.db.manager): Promise<boolean> {
    if (!vkId || !item) return false;
    const where = { vkId: String(vkId), isTest: In(modesThatCount()), item };
    return hasRow(manager, Order, paidOrders(where));
  }

  /** The user's items that are owned once, of both modes. */
  async owned(vkId: number, manager = this.db.manager): Promise<Owned[]> {
    const names = [...ITEMS.keys()].filter((name) => ITEMS.get(name)?.isOwnedOnce);
    const orders = await manager.find(Order, paidOrders({ vkId: String(vkId), item: In(names) }));
    return orders.map(({ item, isTest }) => ({ item, isTest }));
  }

  /** The user's last twenty, newest first. */
  recent(vkId: number, manager = this.db.manager): Promise<Order[]> {
    const key = { orderId: true, isTest: true };
    const select = { ...key, item: true, price: true, refunded: true, createdAt: true };
    const where = { vkId: String(vkId) };
    const order = { id: 'DESC' } as const;
    return manager.find(Order, { select, where, order, take: 20, ...PLAIN_FIND });
  }

  private async grant(
    manager: EntityManager,
    order: VkOrderStatusChange,
    isTest: boolean,
  ): Promise<void> {
    const owner = { vkId: String(order.receiver_id), isTest };
    const { coins = 0, isOwnedOnce } = lookUp(ITEMS, order.item);
    await this.wallets.add(manager, owner, coins);
    await restore(manager, Wallet, owner);
    if (!isOwnedOnce) return;
    // Two dialogs can be open at once. Their orders take turns, since `add` has locked the wallet.
    const withThisOne = await manager.count(Order, paidOrders({ ...owner, item: order.item }));
    if (withThisOne > 1) throw alreadyOwned();
  }

  /** It goes by the stored order, since the catalogue may have changed. */
  private async takeBack(manager: EntityManager, paid: Order, receiver: string): Promise<void> {
    const { appId, isTest, orderId } = paid;
    await manager.update(Order, { appId, isTest, orderId }, { refunded: true });
    await this.wallets.add(manager, { vkId: paid.vkId ?? receiver, isTest }, -paid.coins);
  }
}

/** Only a refund takes an item away. A soft delete of its order does not. */
function paidOrders(where: FindOptionsWhere<Order>): FindManyOptions<Order> {
  return { where: { ...where, refunded: false }, withDeleted: true, ...PLAIN_FIND };
}

/** VK then cancels the order, and takes no votes. */
function alreadyOwned(): VkPaymentError {
  return new VkPaymentError(100, 'You already have this item');
}

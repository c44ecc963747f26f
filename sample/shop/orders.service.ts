import { Injectable } from '@nestjs/common';
import type { VkOrderStatusChange, VkOrderStatusChangeReply } from 'nestjs-vk-auth/payments';
import { DataSource, type EntityManager } from 'typeorm';
import { insertOnce, lockRow, NO_RELATIONS, restore } from '../users/rows.js';
import { transaction } from '../users/transaction.js';
import { ITEMS, lookUp } from './catalogue.js';
import { Order } from './order.entity.js';
import { Wallet } from './wallet.entity.js';
import { Wallets } from './wallets.service.js';

/** Sells coins. VK repeats a notification until it gets a reply, and copies can come together. */
@Injectable()
export class Orders {
  constructor(
    private readonly db: DataSource,
    private readonly wallets: Wallets,
  ) {}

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
      // A refund that overtakes its order has inserted the row, so nothing is granted later.
      if (created && !refunded) await this.grant(manager, order, isTest);
      if (refunded && !stored.refunded) await this.takeBack(manager, stored, vkId);
      return { order_id: order.order_id, app_order_id: Number(stored.id) };
    });
  }

  /** The user's last twenty, newest first. */
  recent(vkId: number): Promise<Order[]> {
    const key = { orderId: true, isTest: true };
    const select = { ...key, item: true, price: true, refunded: true, createdAt: true };
    const where = { vkId: String(vkId) };
    const order = { id: 'DESC' } as const;
    return this.db.manager.find(Order, { select, where, order, take: 20, ...NO_RELATIONS });
  }

  private async grant(
    manager: EntityManager,
    order: VkOrderStatusChange,
    isTest: boolean,
  ): Promise<void> {
    const owner = { vkId: String(order.receiver_id), isTest };
    await this.wallets.add(manager, owner, lookUp(ITEMS, order.item).coins);
    await restore(manager, Wallet, owner);
  }

  /** It goes by the stored order, since the catalogue may have changed. */
  private async takeBack(manager: EntityManager, paid: Order, receiver: string): Promise<void> {
    const { appId, isTest, orderId } = paid;
    await manager.update(Order, { appId, isTest, orderId }, { refunded: true });
    await this.wallets.add(manager, { vkId: paid.vkId ?? receiver, isTest }, -paid.coins);
  }
}

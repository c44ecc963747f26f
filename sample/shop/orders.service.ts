import { Injectable } from '@nestjs/common';
import type { VkOrderStatusChange, VkOrderStatusChangeReply } from 'nestjs-vk-auth/payments';
import { DataSource, type EntityManager } from 'typeorm';
import { insertOnce, transaction } from '../database/writes.js';
import { ITEMS, lookUp } from './catalogue.js';
import { Order } from './order.entity.js';
import { Wallet } from './wallet.entity.js';

/** Sells coins. VK repeats a notification until it gets a reply, and copies can come together. */
@Injectable()
export class Orders {
  constructor(private readonly db: DataSource) {}

  /** One transaction records the order and moves the coins. A repeat gets the first reply. */
  apply(order: VkOrderStatusChange, isTest: boolean): Promise<VkOrderStatusChangeReply> {
    const key = { appId: String(order.app_id), isTest, orderId: String(order.order_id) };
    const vkId = String(order.receiver_id);
    const refunded = order.status === 'refunded';
    const sold = ITEMS.get(order.item);
    const goods = sold && { item: order.item, price: order.item_price ?? sold.price };
    const row = { ...key, ...goods, vkId, coins: sold?.coins ?? 0, refunded };

    return transaction(this.db, async (manager) => {
      // One copy inserts the row, and the others wait here until it has committed. A refund that
      // overtakes its order inserts it too, so that nothing is granted later.
      const isNew = await insertOnce(manager, Order, row);
      const saved = await manager.findOneByOrFail(Order, key);
      if (refunded) {
        const { affected } = await manager.update(Order, { ...key, refunded: false }, { refunded });
        if (affected) await addCoins(manager, { vkId: saved.vkId ?? vkId, isTest }, -saved.coins);
      } else if (isNew) {
        await addCoins(manager, { vkId, isTest }, lookUp(ITEMS, order.item).coins);
      }
      return { order_id: order.order_id, app_order_id: Number(saved.id) };
    });
  }

  async coinsOf(vkId: number, isTest: boolean): Promise<number> {
    const wallet = await this.db.manager.findOneBy(Wallet, { vkId: String(vkId), isTest });
    return Number(wallet?.coins ?? 0);
  }

  /** The user's last twenty, newest first. */
  recent(vkId: number): Promise<Order[]> {
    return this.db.manager.find(Order, {
      select: {
        orderId: true,
        isTest: true,
        item: true,
        price: true,
        refunded: true,
        createdAt: true,
      },
      where: { vkId: String(vkId) },
      order: { id: 'DESC' },
      take: 20,
    });
  }
}

type Owner = Pick<Wallet, 'vkId' | 'isTest'>;

async function addCoins(manager: EntityManager, owner: Owner, coins: number): Promise<void> {
  await insertOnce(manager, Wallet, { ...owner, coins: '0' });
  const { affected } = await manager.increment(Wallet, owner, 'coins', coins);
  if (affected !== 1) throw new Error('The wallet was not changed, so the order is not confirmed.');
}

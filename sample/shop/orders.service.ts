import { Injectable } from '@nestjs/common';
import type { VkOrderStatusChange, VkOrderStatusChangeReply } from 'nestjs-vk-auth/payments';
import { DataSource, type EntityManager } from 'typeorm';
import { insertOnce } from '../users/rows.js';
import { transaction } from '../users/transaction.js';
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
    const price = order.item_price ?? sold?.price ?? 0;
    // A price that its column cannot hold must not stop the grant.
    const goods = sold && { item: order.item, price: price < 2 ** 31 ? price : null };
    const row = { ...key, ...goods, vkId, coins: sold?.coins ?? 0, refunded };

    return transaction(this.db, async (manager) => {
      // One copy inserts the row, and the others wait here until it has committed. A refund that
      // overtakes its order inserts it too, so that nothing is granted later.
      const created = await insertOnce(manager, Order, row);
      const isNew = created !== undefined && !refunded;
      if (isNew) await addCoins(manager, { vkId, isTest }, lookUp(ITEMS, order.item).coins);
      const undone = refunded ? await takeBack(manager, key, vkId) : undefined;
      const { id } = created ?? undone ?? (await manager.findOneByOrFail(Order, key));
      return { order_id: order.order_id, app_order_id: Number(id) };
    });
  }

  async coinsOf(vkId: number, isTest: boolean): Promise<number> {
    const wallet = await this.db.manager.findOneBy(Wallet, { vkId: String(vkId), isTest });
    return Number(wallet?.coins ?? 0);
  }

  /** The user's last twenty, newest first. */
  recent(vkId: number): Promise<Order[]> {
    const key = { orderId: true, isTest: true };
    const select = { ...key, item: true, price: true, refunded: true, createdAt: true };
    const where = { vkId: String(vkId) };
    return this.db.manager.find(Order, { select, where, order: { id: 'DESC' }, take: 20 });
  }
}

type Key = Pick<Order, 'appId' | 'isTest' | 'orderId'>;
type Owner = Pick<Wallet, 'vkId' | 'isTest'>;
type Paid = Pick<Order, 'id' | 'coins'> & { vk_id: string | null };

/** Refunds the order, and gives it, unless that is done already. */
async function takeBack(manager: EntityManager, key: Key, vkId: string): Promise<Paid | undefined> {
  const where = { ...key, refunded: false };
  const result = await manager.update(Order, where, { refunded: true }, { returning: '*' });
  const paid = (result.raw as Paid[]).pop();
  if (paid) await addCoins(manager, { vkId: paid.vk_id ?? vkId, isTest: key.isTest }, -paid.coins);
  return paid;
}

/** TypeORM's own upsert can replace a number, but cannot add to it. */
async function addCoins(manager: EntityManager, owner: Owner, coins: number): Promise<void> {
  const row = { ...owner, coins: String(coins) };
  const insert = manager.createQueryBuilder().insert().into(Wallet).values(row);
  const [sql, values] = insert.getQueryAndParameters();
  let changes = 'coins = wallets.coins + excluded.coins';
  for (const { databaseName: name, ...column } of manager.getRepository(Wallet).metadata.columns) {
    if (column.isUpdateDate) changes += `, "${name}" = DEFAULT`;
    if (column.isVersion) changes += `, "${name}" = wallets."${name}" + 1`;
  }
  const upsert = `${sql} ON CONFLICT (vk_id, is_test) DO UPDATE SET ${changes} RETURNING 1`;
  const { length } = await manager.query<unknown[]>(upsert, values);
  if (length !== 1) throw new Error('The wallet was not changed, so the order is not confirmed.');
}

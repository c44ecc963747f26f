import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { VkOrderStatusChange, VkOrderStatusChangeReply } from 'nestjs-vk-auth/payments';
import { Database } from '../database/database.service.js';
import { createMissing } from '../database/schema.js';
import { ITEMS, lookUp } from './catalogue.js';

interface Row {
  id: string;
  vk_id: string;
  coins: number;
}

// A test order can have the id of a live one, and must not buy real coins.
const ORDERS = `CREATE TABLE orders (
  id bigint GENERATED ALWAYS AS IDENTITY,
  app_id bigint, is_test boolean, order_id bigint,
  vk_id bigint NOT NULL, coins integer NOT NULL, refunded boolean NOT NULL,
  PRIMARY KEY (app_id, is_test, order_id))`;
const WALLETS = `CREATE TABLE wallets (
  vk_id bigint, is_test boolean, coins bigint NOT NULL,
  PRIMARY KEY (vk_id, is_test))`;

const THIS_ORDER = '(app_id, is_test, order_id) = ($1, $2, $3)';

/** Sells coins. VK repeats a notification until it gets a reply, and copies can come together. */
@Injectable()
export class Orders implements OnModuleInit {
  constructor(private readonly db: Database) {}

  onModuleInit(): Promise<void> {
    return createMissing(this.db, { orders: ORDERS, wallets: WALLETS });
  }

  /** One transaction records the order and moves the coins. A repeat gets the first reply. */
  apply(order: VkOrderStatusChange, isTest: boolean): Promise<VkOrderStatusChangeReply> {
    const key = [order.app_id, isTest, order.order_id];
    const isRefund = order.status === 'refunded';

    return this.db.transaction(async (sql) => {
      const add = (vkId: string, coins: number): Promise<unknown> =>
        sql(
          `INSERT INTO wallets (vk_id, is_test, coins) VALUES ($1, $2, $3)
           ON CONFLICT (vk_id, is_test) DO UPDATE SET coins = wallets.coins + excluded.coins`,
          [vkId, isTest, coins],
        );

      // One copy inserts the row, and the others wait here until it has committed. A refund that
      // overtakes its order inserts it too, so that nothing is granted later.
      const created = await sql<Row>(
        `INSERT INTO orders (app_id, is_test, order_id, vk_id, coins, refunded)
         VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING *`,
        [...key, order.receiver_id, ITEMS.get(order.item)?.coins ?? 0, isRefund],
      );
      if (isRefund) {
        const paid = await sql<Row>(
          `UPDATE orders SET refunded = true WHERE ${THIS_ORDER} AND NOT refunded RETURNING *`,
          key,
        );
        if (paid) await add(paid.vk_id, -paid.coins);
      } else if (created) {
        await add(created.vk_id, lookUp(ITEMS, order.item).coins);
      }
      const row = created ?? (await sql<Row>(`SELECT * FROM orders WHERE ${THIS_ORDER}`, key));
      return { order_id: order.order_id, app_order_id: Number(row?.id) };
    });
  }

  async coinsOf(vkId: number, isTest: boolean): Promise<number> {
    const wallet = await this.db.read<{ coins: string }>(
      'SELECT coins FROM wallets WHERE vk_id = $1 AND is_test = $2',
      [vkId, isTest],
    );
    return Number(wallet?.coins ?? 0);
  }
}

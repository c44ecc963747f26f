import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { TABLE_PREFIX } from '../users/tables.js';

/** An order that an earlier format wrote may lack its receiver, item, price and time. */
@Entity(`${TABLE_PREFIX}orders`)
@Index(`${TABLE_PREFIX}orders_by_user`, ['vkId', 'id'])
export class Order {
  @Column({ type: 'bigint', generated: 'identity', generatedIdentity: 'ALWAYS' })
  declare id: string;
  @PrimaryColumn('bigint', { name: 'app_id' }) declare appId: string;
  // A test order can have the id of a live one, and must not buy real coins.
  @PrimaryColumn('boolean', { name: 'is_test' }) declare isTest: boolean;
  @PrimaryColumn('bigint', { name: 'order_id' }) declare orderId: string;
  @Column('bigint', { name: 'vk_id', nullable: true }) declare vkId: string | null;
  @Column('integer') declare coins: number;
  @Column('boolean') declare refunded: boolean;
  @Column('text', { nullable: true }) declare item: string | null;
  @Column('integer', { nullable: true }) declare price: number | null;
  @Column('timestamptz', { name: 'created_at', nullable: true, default: () => 'now()' })
  declare createdAt: Date | null;
}

import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { TABLE_PREFIX } from '../users/tables.js';

@Entity(`${TABLE_PREFIX}subscriptions`)
@Index(`${TABLE_PREFIX}subscriptions_by_user`, ['vkId'])
export class Subscription {
  @Column({ type: 'bigint', generated: 'identity', generatedIdentity: 'ALWAYS' })
  declare id: string;
  @PrimaryColumn('bigint', { name: 'app_id' }) declare appId: string;
  @PrimaryColumn('boolean', { name: 'is_test' }) declare isTest: boolean;
  @PrimaryColumn('text', { name: 'subscription_id' }) declare subscriptionId: string;
  @Column('bigint', { name: 'vk_id' }) declare vkId: string;
  @Column('text') declare plan: string;
  @Column('text') declare status: 'chargeable' | 'active' | 'cancelled';
  @Column('timestamptz', { name: 'next_bill_time', nullable: true }) declare nextBill: Date | null;
  /** It is cancelled, and runs to the end of its paid period. */
  @Column('boolean', { name: 'pending_cancel', default: false }) declare isEnding: boolean;
}

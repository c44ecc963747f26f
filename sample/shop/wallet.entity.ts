import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TABLE_PREFIX } from '../users/tables.js';

@Entity(`${TABLE_PREFIX}wallets`)
export class Wallet {
  @PrimaryColumn('bigint', { name: 'vk_id' }) declare vkId: string;
  @PrimaryColumn('boolean', { name: 'is_test' }) declare isTest: boolean;
  @Column('bigint') declare coins: string;
}

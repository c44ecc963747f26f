import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('wallets')
export class Wallet {
  @PrimaryColumn('bigint', { name: 'vk_id' }) declare vkId: string;
  @PrimaryColumn('boolean', { name: 'is_test' }) declare isTest: boolean;
  @Column('bigint') declare coins: string;
}

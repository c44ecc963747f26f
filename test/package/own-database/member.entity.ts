import { Column, Entity, PrimaryGeneratedColumn, Unique } from 'typeorm';

/** The app's own table, with the names that the sample's table and constraint have by default. */
@Entity('users')
@Unique('users_vk_id_key', ['vkId'])
export class Member {
  @PrimaryGeneratedColumn() declare id: number;
  @Column('bigint', { name: 'vk_id' }) declare vkId: string;
}

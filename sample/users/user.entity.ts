import { randomUUID } from 'node:crypto';
import { Column, Entity, PrimaryGeneratedColumn, Unique, type ValueTransformer } from 'typeorm';
import { TABLE_PREFIX } from './tables.js';

/** TypeORM puts a statement's values in its log and its errors. In this form, only pg reads one. */
const conceal = (text: string): object => ({
  toPostgres: () => text,
  // TypeORM's cache tells queries apart by this, and must not take one number for another.
  toJSON: () => randomUUID(),
});

const UNLOGGED: ValueTransformer = {
  to: (text: unknown) => (typeof text === 'string' ? conceal(text) : text),
  from: (text: unknown) => text,
};

// To ban a user, with your prefix before the table's name if you have one:
// UPDATE users SET banned = true WHERE vk_id = 42
@Entity(`${TABLE_PREFIX}users`)
@Unique(`${TABLE_PREFIX}users_vk_id_key`, ['vkId'])
@Unique(`${TABLE_PREFIX}users_ok_id_key`, ['okId'])
export class UserEntity {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' })
  declare id: string;
  @Column('bigint', { name: 'vk_id', nullable: true }) declare vkId: string | null;
  @Column('bigint', { name: 'ok_id', nullable: true }) declare okId: string | null;
  @Column('timestamptz', { name: 'first_seen', default: () => 'now()' }) declare firstSeen: Date;
  /** A find gives it only if `select` names it, so that a relation to the user cannot publish it. */
  @Column('text', { nullable: true, select: false, transformer: UNLOGGED }) declare phone:
    string | null;
  @Column('boolean', { default: false }) declare banned: boolean;
}

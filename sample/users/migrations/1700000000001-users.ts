import type { QueryRunner } from 'typeorm';
import { type Table, TablesMigration } from '../tables-migration.js';
import { TABLE_PREFIX } from '../tables.js';

const USERS: Table = {
  name: `${TABLE_PREFIX}users`,
  columns: {
    id: 'bigint GENERATED ALWAYS AS IDENTITY',
    vk_id: `bigint CONSTRAINT "${TABLE_PREFIX}users_vk_id_key" UNIQUE`,
    ok_id: `bigint CONSTRAINT "${TABLE_PREFIX}users_ok_id_key" UNIQUE`,
    first_seen: 'timestamptz NOT NULL DEFAULT now()',
    phone: 'text',
    banned: 'boolean NOT NULL DEFAULT false',
  },
  key: 'id',
};

export class Users1700000000001 extends TablesMigration {
  readonly name = 'Users1700000000001';

  protected async change(runner: QueryRunner): Promise<void> {
    await this.ensure(runner, USERS);
  }
}

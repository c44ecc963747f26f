import type { MigrationInterface, QueryRunner } from 'typeorm';
import { FirstTables } from '../first-tables.js';

const USERS = `id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  vk_id bigint UNIQUE, ok_id bigint UNIQUE, first_seen timestamptz NOT NULL DEFAULT now(),
  phone text, banned boolean NOT NULL DEFAULT false`;

export class Users1700000000001 extends FirstTables implements MigrationInterface {
  up(runner: QueryRunner): Promise<void> {
    return this.ensure(runner, 'users', USERS);
  }
}

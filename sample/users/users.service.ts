import { ForbiddenException, Injectable, type OnModuleInit } from '@nestjs/common';
import type { VkLaunchParams } from 'nestjs-vk-auth';
import { Database } from '../database/database.service.js';
import { createMissing } from '../database/schema.js';

/** A user's id on VK or on Odnoklassniki. The other one is `null`. */
export interface Account {
  readonly vkId: number | null;
  readonly okId: number | null;
}

export interface User extends Account {
  /** Our own id. It is text, because 64 bits do not fit a number. */
  readonly id: string;
  readonly firstSeen: Date;
  readonly phone: string | null;
}

interface Row {
  id: string;
  first_seen: Date;
  phone: string | null;
  banned: boolean;
}

// To ban a user: UPDATE users SET banned = true WHERE vk_id = 42
const USERS = `CREATE TABLE users (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  vk_id bigint UNIQUE,
  ok_id bigint UNIQUE,
  first_seen timestamptz NOT NULL DEFAULT now(),
  phone text,
  banned boolean NOT NULL DEFAULT false)`;

@Injectable()
export class Users implements OnModuleInit {
  constructor(private readonly db: Database) {}

  onModuleInit(): Promise<void> {
    return createMissing(this.db, { users: USERS });
  }

  /** Finds or creates the user, and gives `null` for a banned one. */
  async load({ vkId, okId }: Account): Promise<User | null> {
    if (!vkId && !okId) return null;
    const ids = [vkId, okId];
    const find = (): Promise<Row | undefined> =>
      this.db.read('SELECT * FROM users WHERE vk_id = $1 OR ok_id = $2', ids);
    // Find first: an upsert would write, and use up an id, on every request.
    let row = await find();
    if (!row) {
      // A new user's first requests come together, and only one of them inserts the row.
      await this.db.sql(
        'INSERT INTO users (vk_id, ok_id) VALUES ($1, $2) ON CONFLICT DO NOTHING',
        ids,
      );
      row = await find();
    }
    if (!row || row.banned) return null;
    return { id: row.id, vkId, okId, firstSeen: row.first_seen, phone: row.phone };
  }

  async savePhone(user: User, phone: string): Promise<User> {
    await this.db.sql('UPDATE users SET phone = $1 WHERE id = $2', [phone, user.id]);
    return { ...user, phone };
  }
}

/** On Odnoklassniki, `vk_user_id` might be another person's id on VK. */
export function accountOf(launch: VkLaunchParams): Account {
  const { vk_user_id, vk_ok_user_id: okId = null, vk_client, vk_platform } = launch;
  const isOdnoklassniki = okId !== null || vk_client === 'ok' || vk_platform.endsWith('_ok');
  if (isOdnoklassniki && okId === null) {
    const message = 'Odnoklassniki did not say who the user is';
    throw new ForbiddenException({ statusCode: 403, message, errorCode: 'OK_USER_UNKNOWN' });
  }
  return { vkId: isOdnoklassniki ? null : vk_user_id, okId };
}

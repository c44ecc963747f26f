import { ForbiddenException, Injectable } from '@nestjs/common';
import type { VkLaunchParams } from 'nestjs-vk-auth';
import { DataSource, type EntityManager, type FindOptionsWhere, QueryFailedError } from 'typeorm';
import { insertOnce } from './rows.js';
import { transaction } from './transaction.js';
import { UserEntity } from './user.entity.js';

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

@Injectable()
export class Users {
  constructor(private readonly db: DataSource) {}

  /** Finds or creates the user, and gives `null` for one who is banned or soft-deleted. */
  async load({ vkId, okId }: Account, manager?: EntityManager): Promise<User | null> {
    if (!vkId && !okId) return null;
    const where = vkId ? { vkId: String(vkId) } : { okId: String(okId) };
    // A new user's first requests come together, and only one of them inserts the row.
    const create = async (writer: EntityManager): Promise<UserEntity | null> =>
      (await insertOnce(writer, UserEntity, where)) ?? findUser(writer, where);
    // Find first: an upsert would write, and use up an id, on every request.
    const found = await findUser(manager ?? this.db.manager, where);
    const row = found ?? (await (manager ? create(manager) : transaction(this.db, create)));
    if (!row || row.banned) return null;
    return { id: row.id, vkId, okId, firstSeen: row.firstSeen, phone: row.phone };
  }

  async savePhone(user: User, phone: string): Promise<User> {
    const saving = transaction(this.db, (manager) =>
      manager.update(UserEntity, user.id, { phone }),
    );
    await saving.catch((error: unknown) => {
      if (!(error instanceof QueryFailedError)) throw error;
      // PostgreSQL's own error can quote the row, and Nest would log it.
      const { code = 'none' } = error as { code?: string };
      throw new Error(`The phone number was not saved. The error's code is ${code}.`);
    });
    return { ...user, phone };
  }
}

/** Loads the phone and every usual column, since a listener of yours may read one that you added. */
function findUser(
  manager: EntityManager,
  where: FindOptionsWhere<UserEntity>,
): Promise<UserEntity | null> {
  const users = manager.createQueryBuilder(UserEntity, 'user').addSelect('user.phone');
  return users.where(where).cache(false).getOne(); // A ban must apply at once.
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

import { Injectable, Module } from '@nestjs/common';

export interface User {
  readonly vkId: number;
  readonly firstSeen: Date;
}

/** The app's own users. The manual's recipes do the same on a database, with bans. */
@Injectable()
export class Users {
  readonly #byVkId = new Map<number, User>();

  upsert(vkId: number): User {
    const user = this.#byVkId.get(vkId) ?? { vkId, firstSeen: new Date() };
    this.#byVkId.set(vkId, user);
    return user;
  }
}

@Module({ providers: [Users], exports: [Users] })
export class UsersModule {}

import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { VkAuthModule } from 'nestjs-vk-auth';
import { APP } from './launches.js';

/** The manual's `loadUser`, on a service that is `plain`, `request-scoped` or `durable`. */
export function registrationWith(kind, options = {}) {
  @Injectable(kind === 'durable' ? { scope: Scope.REQUEST, durable: true } : {})
  class Tenant {
    constructor(@Inject(kind === 'plain' ? 'NO_REQUEST' : REQUEST) readonly request) {}
  }
  @Injectable()
  class Users {
    constructor(@Inject(Tenant) readonly tenant) {}
    find = ({ vk_user_id }) => vk_user_id;
  }
  @Module({ providers: [{ provide: 'NO_REQUEST', useValue: {} }, Tenant, Users], exports: [Users] })
  class UsersModule {}
  return VkAuthModule.forRootAsync({
    imports: [UsersModule],
    inject: [Users],
    useFactory: (users) => ({ ...APP, loadUser: users.find, ...options }),
  });
}

import { resolve } from 'node:path';
import { ConfigService } from '@nestjs/config';
import { VkAuthModule } from 'nestjs-vk-auth';
import { signPayment } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { APP } from './launches.js';

/** The sample's users and shop, or a copy of them in `folder`, wired as its AppModule does. */
export async function shopModules(folder = 'sample', options: object = APP, url = undefined) {
  const load = (name) => import(resolve(folder, `${name}.ts`));
  const { UsersModule } = await load('users/users.module');
  const { accountOf, Users } = await load('users/users.service');
  const { ShopModule } = await load('shop/shop.module');
  const { DatabaseModule } = await load('database/database.module');
  const { EmbeddedDatabaseModule } = await load('embedded-database/embedded-database.module');
  const vk = VkAuthModule.forRootAsync({
    imports: [UsersModule],
    inject: [Users],
    useFactory: (users) => ({ ...options, loadUser: (launch) => users.load(accountOf(launch)) }),
  });
  return {
    /** Without the sample's connection. */
    guests: [vk, UsersModule, ShopModule],
    imports: [vk, DatabaseModule, EmbeddedDatabaseModule, UsersModule, ShopModule],
    // With no `url`, the embedded database: a developer's own DATABASE_URL must not get these writes.
    override: (builder) => builder.overrideProvider(ConfigService).useValue({ get: () => url }),
  };
}

/** Posts a paid order of user 42, or what `overrides` make of it, and gives the reply. */
export async function notify(url, overrides = {}) {
  const order = { notification_type: 'order_status_change', item: 'coins_100', order_id: 5 };
  const { body } = signPayment(APP, { ...order, user_id: 42, ...overrides });
  return (await request(url).post('/vk/payments').send(body).expect(200)).body;
}

export const times = (count, run) => Promise.all(Array.from({ length: count }, (_, i) => run(i)));

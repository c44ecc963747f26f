// An app with a TypeORM connection of its own, which has copied only users and shop.
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { Shop1700000000002 } from '../../sample/shop/migrations/1700000000002-shop.js';
import { Users1700000000001 } from '../../sample/users/migrations/1700000000001-users.js';
import { boot } from './apps.js';
import { launch } from './launches.js';
import { notify, shopModules } from './shop.js';

export const GUEST_MIGRATIONS = [Users1700000000001, Shop1700000000002];

/** `db` comes from `useDatabases`, and `options` are TypeORM's. */
export async function startHost(db, options = {}, metadata = {}) {
  const connection = TypeOrmModule.forRoot({
    type: 'postgres',
    url: db.url,
    autoLoadEntities: true,
    migrations: GUEST_MIGRATIONS,
    migrationsRun: true,
    retryAttempts: 0,
    ...options,
  });
  const { guests } = await shopModules();
  const server = await boot({ imports: [connection, ...guests], ...metadata });
  let closed;
  const close = () => (closed ??= server.close());
  db.after(close);
  return {
    ...server,
    close,
    source: server.app.get(DataSource),
    send: (overrides = {}) => notify(server.url, overrides),
    read: async (path, fields = {}) => (await server.get(path, launch(fields)).expect(200)).body,
  };
}

/** The statements that `migration:generate` would write. */
export const changesFor = async (source) =>
  (await source.driver.createSchemaBuilder().log()).upQueries.map(({ query }) => query);

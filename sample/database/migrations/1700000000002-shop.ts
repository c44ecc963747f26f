import type { MigrationInterface, QueryRunner } from 'typeorm';
import { FirstTables } from './first-tables.js';

const ORDERS = `id bigint GENERATED ALWAYS AS IDENTITY, app_id bigint, is_test boolean,
  order_id bigint, vk_id bigint, coins integer NOT NULL, refunded boolean NOT NULL,
  PRIMARY KEY (app_id, is_test, order_id)`;
const WALLETS = `vk_id bigint, is_test boolean, coins bigint NOT NULL, PRIMARY KEY (vk_id, is_test)`;
const SUBSCRIPTIONS = `id bigint GENERATED ALWAYS AS IDENTITY, app_id bigint, is_test boolean,
  subscription_id text, vk_id bigint NOT NULL, plan text NOT NULL, status text NOT NULL,
  next_bill_time timestamptz, PRIMARY KEY (app_id, is_test, subscription_id)`;

/** Makes format 3. A process that knows only format 2 can go on selling beside it. */
export class Shop1700000000002 extends FirstTables implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await this.ensure(runner, 'orders', ORDERS);
    await this.ensure(runner, 'wallets', WALLETS);
    await this.ensure(runner, 'subscriptions', SUBSCRIPTIONS);
    // The default of created_at comes second, so that older orders get no false time.
    await runner.query(`
      ALTER TABLE subscriptions ADD IF NOT EXISTS pending_cancel boolean NOT NULL DEFAULT false;
      CREATE INDEX IF NOT EXISTS subscriptions_by_user ON subscriptions (vk_id);
      ALTER TABLE orders ADD IF NOT EXISTS item text, ADD IF NOT EXISTS price integer,
        ADD IF NOT EXISTS created_at timestamptz;
      ALTER TABLE orders ALTER created_at SET DEFAULT now(), ALTER vk_id DROP NOT NULL;
      CREATE INDEX IF NOT EXISTS orders_by_user ON orders (vk_id, id)`);
  }
}

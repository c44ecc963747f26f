import type { MigrationInterface, QueryRunner } from 'typeorm';
import { FirstTables } from '../../users/first-tables.js';

const ORDERS = `id bigint GENERATED ALWAYS AS IDENTITY, app_id bigint, is_test boolean,
  order_id bigint, vk_id bigint, coins integer NOT NULL, refunded boolean NOT NULL,
  PRIMARY KEY (app_id, is_test, order_id)`;
const WALLETS = `vk_id bigint, is_test boolean, coins bigint NOT NULL, PRIMARY KEY (vk_id, is_test)`;
const SUBSCRIPTIONS = `id bigint GENERATED ALWAYS AS IDENTITY, app_id bigint, is_test boolean,
  subscription_id text, vk_id bigint NOT NULL, plan text NOT NULL, status text NOT NULL,
  next_bill_time timestamptz, PRIMARY KEY (app_id, is_test, subscription_id)`;
const ADDED = { item: 'text', price: 'integer', created_at: 'timestamptz' };

/** Makes format 3. A process that knows only format 2 can go on selling beside it. */
export class Shop1700000000002 extends FirstTables implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await this.ensure(runner, 'orders', ORDERS);
    await this.ensure(runner, 'wallets', WALLETS);
    await this.ensure(runner, 'subscriptions', SUBSCRIPTIONS);
    await runner.query(`
      ALTER TABLE subscriptions ADD IF NOT EXISTS pending_cancel boolean NOT NULL DEFAULT false;
      CREATE INDEX IF NOT EXISTS subscriptions_by_user ON subscriptions (vk_id);
      ALTER TABLE orders ALTER vk_id DROP NOT NULL;
      CREATE INDEX IF NOT EXISTS orders_by_user ON orders (vk_id, id)`);
    for (const [name, type] of Object.entries(ADDED)) await addToOrders(runner, name, type);
  }
}

/** Keeps a column that is there already, with its data and its default. */
async function addToOrders(runner: QueryRunner, name: string, type: string): Promise<void> {
  await runner.query(`ALTER TABLE orders ADD IF NOT EXISTS ${name} ${type}`);
  // Only this very type fits: `migration:generate` would drop a column of another, with its data.
  const [found] = await runner.manager.query<{ atthasdef: boolean }[]>(`SELECT atthasdef
    FROM pg_attribute WHERE attrelid = 'orders'::regclass AND attname = '${name}'
      AND atttypid = '${type}'::regtype AND attgenerated = ''`);
  if (!found) throw new Error(`Rename your column orders.${name}, or make it a plain ${type}.`);
  // An insert may leave it out. The default comes late, so that older orders get no false time.
  const change = name === 'created_at' ? 'SET DEFAULT now()' : 'DROP NOT NULL';
  if (!found.atthasdef) await runner.query(`ALTER TABLE orders ALTER ${name} ${change}`);
}

import type { QueryRunner } from 'typeorm';
import { type Table, TablesMigration } from '../../users/tables-migration.js';
import { TABLE_PREFIX } from '../../users/tables.js';

// The columns that every format has. `change` adds the rest.
const ORDERS: Table = {
  name: `${TABLE_PREFIX}orders`,
  columns: {
    id: 'bigint GENERATED ALWAYS AS IDENTITY',
    app_id: 'bigint',
    is_test: 'boolean',
    order_id: 'bigint',
    vk_id: 'bigint',
    coins: 'integer NOT NULL',
    refunded: 'boolean NOT NULL',
  },
  key: 'app_id, is_test, order_id',
};
const WALLETS: Table = {
  name: `${TABLE_PREFIX}wallets`,
  columns: { vk_id: 'bigint', is_test: 'boolean', coins: 'bigint NOT NULL' },
  key: 'vk_id, is_test',
};
const SUBSCRIPTIONS: Table = {
  name: `${TABLE_PREFIX}subscriptions`,
  columns: {
    id: 'bigint GENERATED ALWAYS AS IDENTITY',
    app_id: 'bigint',
    is_test: 'boolean',
    subscription_id: 'text',
    vk_id: 'bigint NOT NULL',
    plan: 'text NOT NULL',
    status: 'text NOT NULL',
    next_bill_time: 'timestamptz',
  },
  key: 'app_id, is_test, subscription_id',
};

/** Makes format 3. A process that knows only format 2 can go on selling beside it. */
export class Shop1700000000002 extends TablesMigration {
  readonly name = 'Shop1700000000002';

  protected async change(runner: QueryRunner): Promise<void> {
    const orders = await this.ensure(runner, ORDERS);
    await this.ensure(runner, WALLETS);
    const subscriptions = await this.ensure(runner, SUBSCRIPTIONS);
    await runner.query(`
      ALTER TABLE ${subscriptions} ADD IF NOT EXISTS pending_cancel boolean NOT NULL DEFAULT false;
      CREATE INDEX IF NOT EXISTS "${TABLE_PREFIX}subscriptions_by_user" ON ${subscriptions} (vk_id);
      ALTER TABLE ${orders} ALTER vk_id DROP NOT NULL;
      CREATE INDEX IF NOT EXISTS "${TABLE_PREFIX}orders_by_user" ON ${orders} (vk_id, id)`);
    await addColumn(runner, orders, 'item', 'text');
    await addColumn(runner, orders, 'price', 'integer');
    await addColumn(runner, orders, 'created_at', 'timestamptz');
  }
}

/** Keeps a column that is there already, with its data and its default. */
async function addColumn(
  runner: QueryRunner,
  orders: string,
  name: string,
  type: string,
): Promise<void> {
  await runner.query(`ALTER TABLE ${orders} ADD IF NOT EXISTS ${name} ${type}`);
  // Only this very type fits: `migration:generate` would drop a column of another, with its data.
  const [found] = await runner.manager.query<{ atthasdef: boolean }[]>(`SELECT atthasdef
    FROM pg_attribute WHERE attrelid = '${orders}'::regclass AND attname = '${name}'
      AND atttypid = '${type}'::regtype AND attgenerated = ''`);
  if (!found) {
    throw new Error(`Rename your column ${ORDERS.name}.${name}, or make it a plain ${type}.`);
  }
  // An insert may leave it out. The default comes late, so that older orders get no false time.
  const change = name === 'created_at' ? 'SET DEFAULT now()' : 'DROP NOT NULL';
  if (!found.atthasdef) await runner.query(`ALTER TABLE ${orders} ALTER ${name} ${change}`);
}

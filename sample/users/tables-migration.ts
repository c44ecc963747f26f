import type { MigrationInterface, QueryRunner } from 'typeorm';

const TABLES_LOCK = 7_340_002; // Any number that nothing else in the database locks.

export interface Table {
  name: string;
  /** The type and constraints of each. */
  columns: Record<string, string>;
  key: string;
}

/** A migration whose tables may be there already, in any format. */
export abstract class TablesMigration implements MigrationInterface {
  /** A minifier renames the class. */
  abstract readonly name: string;

  protected abstract change(runner: QueryRunner): Promise<void>;

  /** It changes all or nothing, in whichever mode the app runs its migrations. */
  async up(runner: QueryRunner): Promise<void> {
    await runner.manager.transaction(async (manager) => {
      // Processes that start together take turns, and the later ones find the work done.
      await manager.query(`SELECT pg_advisory_xact_lock(${TABLES_LOCK})`);
      const [usual] = await manager.query<{ lock_timeout: string }[]>('SHOW lock_timeout');
      // Every query waits behind a change that is blocked, as by a backup, so that must end soon.
      await manager.query("SET LOCAL lock_timeout = '2s'");
      await this.change(runner);
      // The app's own migrations may follow in the same transaction.
      await manager.query("SELECT set_config('lock_timeout', $1, true)", [usual?.lock_timeout]);
    });
  }

  /** The tables stay, since they hold users and purchases. `up` accepts them again. */
  down(): Promise<void> {
    return Promise.resolve();
  }

  /** Creates the table, or keeps one that has all these columns. Gives its name for SQL. */
  protected async ensure(runner: QueryRunner, { name, columns, key }: Table): Promise<string> {
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- TypeORM 0.3 has no `dataSource`.
    const { options } = runner.connection;
    if (options.type !== 'postgres') throw new Error('These tables need PostgreSQL.');
    const table = (options.entityPrefix ?? '') + name;
    const path = options.schema ? `"${options.schema}"."${table}"` : `"${table}"`;

    if (!(await runner.hasTable(table))) {
      const definitions = Object.entries(columns).map((column) => column.join(' '));
      await runner.query(`CREATE TABLE ${path} (${definitions.join()}, PRIMARY KEY (${key}))`);
    }
    for (const column of Object.keys(columns)) {
      if (await runner.hasColumn(table, column)) continue;
      throw new Error(
        `The table ${table} has no ${column}, so it is not the sample's. To keep both, set ` +
          "TABLE_PREFIX in users/tables.ts to a prefix that none of your tables has, such as 'vk_'.",
      );
    }
    return path;
  }
}

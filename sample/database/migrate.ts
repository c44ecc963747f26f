import { DataSource, type EntityManager, MigrationExecutor } from 'typeorm';
import { transaction } from '../users/writes.js';

const SCHEMA_LOCK = 7_340_001; // Any number that nothing else in the database locks.

/** By PostgreSQL's error code. */
const REMEDIES: Partial<Record<string, string>> = {
  '55P03': 'Another session, such as a backup, is using the tables. Start again once it has ended.',
  '42501': 'Start once with a role that may change the schema.',
};

/** Runs the pending migrations, all or none. With none pending it only reads, and locks nothing. */
export async function migrate(db: DataSource): Promise<void> {
  const table = db.options.migrationsTableName ?? 'migrations';
  // Null means that there is no such table. TypeORM cannot tell that from one it may not read.
  const [list] = await db.query<{ readable: boolean | null }[]>(`SELECT has_table_privilege(
    to_regclass(quote_ident(current_schema()) || '."${table}"'), 'SELECT') AS readable`);
  if (list?.readable === false) {
    throw new Error(`This role may not read ${table}. Grant it SELECT.`);
  }
  const pending = await new MigrationExecutor(db).getPendingMigrations();
  if (pending.length === 0) return;

  // With its usual logger, TypeORM would print a failure a second time.
  const quiet = await new DataSource({ ...db.options, logger: 'debug' }).initialize();
  const run = async (manager: EntityManager): Promise<void> => {
    // Processes that start together take turns, and the later ones find the work done.
    await manager.query('SELECT pg_advisory_xact_lock($1)', [SCHEMA_LOCK]);
    // Shorter than other statements' limit, so that the queries behind this one still succeed.
    await manager.query("SET LOCAL lock_timeout = '2s'");
    const executor = new MigrationExecutor(quiet, manager.queryRunner);
    await executor.showMigrations(); // Creates the table.
    // What TypeORM's usual table lists has run already, and must not run again.
    const hasUsual = await manager.queryRunner?.hasColumn('migrations', 'timestamp');
    const done = hasUsual ? await manager.query<{ name?: string }[]>('TABLE migrations') : [];
    for (const one of await executor.getPendingMigrations()) {
      if (done.some(({ name }) => name === one.name)) await executor.insertMigration(one);
    }
    await executor.executePendingMigrations();
    // Every start reads this list, also with a role that was given only the shop's tables.
    if (!list?.readable) await manager.query(`GRANT SELECT ON "${table}" TO PUBLIC`);
  };
  try {
    await transaction(quiet, run, 86_400); // An index on a large table is slow.
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const names = pending.map(({ name }) => name).join(', ');
    const error = new Error(`The database needs ${names}. ${REMEDIES[code] ?? message}`);
    throw Object.assign(error, { cause }); // Nest 10's apps compile for ES2021, which lacks that option.
  } finally {
    await quiet.destroy();
  }
}

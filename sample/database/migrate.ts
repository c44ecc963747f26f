import { setTimeout as sleep } from 'node:timers/promises';
import {
  type DataSource,
  type EntityManager,
  MigrationExecutor,
  type MigrationInterface,
  TypeORMError,
} from 'typeorm';

const START_LOCK = 7_340_001; // Any number that nothing else in the database locks.

/** By PostgreSQL's error code. */
const REMEDIES: Partial<Record<string, string>> = {
  '55P03': 'Another session, such as a backup, is using the tables. Start again once it has ended.',
  '42501': 'Start once with a role that may change the schema. Every role must read vk_migrations.',
};

/**
 * Runs the pending migrations. With `migrationsRun`, processes that start together would each run
 * them. With none pending, this only reads, and locks nothing.
 */
export async function migrate(db: DataSource): Promise<void> {
  try {
    const pending = await pendingOf(db);
    if (pending.length === 0) return;
    const hasOwnMode = pending.some((migration) => migration?.transaction !== undefined);

    await db.transaction('READ COMMITTED', async (manager) => {
      await waitForTurn(manager);
      // Every query waits behind a migration that is blocked, so that must end soon.
      await manager.query("SET LOCAL lock_timeout = '2s'");
      // A limit on the role is for requests. An index on a large table takes longer.
      await manager.query('SET LOCAL statement_timeout = 0');
      // For one with `transaction = false`, they run on a second connection.
      if (hasOwnMode) await db.runMigrations({ transaction: 'each' });
      else await new MigrationExecutor(db, manager.queryRunner).executePendingMigrations();
    });
  } catch (cause: unknown) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const error = new TypeORMError(`The database cannot be migrated. ${REMEDIES[code] ?? message}`);
    throw Object.assign(error, { cause }); // Nest 10's apps compile for ES2021, which lacks that option.
  }
}

async function pendingOf(db: DataSource): Promise<(MigrationInterface | undefined)[]> {
  const runner = db.createQueryRunner();
  try {
    // TypeORM up to 0.3.28 would create a missing list, before it is this process's turn.
    if (!(await runner.hasTable(db.options.migrationsTableName ?? 'migrations'))) {
      return db.migrations;
    }
    const pending = await new MigrationExecutor(db, runner).getPendingMigrations();
    return pending.map(({ instance }) => instance);
  } finally {
    await runner.release();
  }
}

/** It asks again and again, since a statement that waited would hold up `CREATE INDEX CONCURRENTLY`. */
async function waitForTurn(manager: EntityManager): Promise<void> {
  const tryLock = `SELECT WHERE pg_try_advisory_xact_lock(${START_LOCK})`;
  while ((await manager.query<unknown[]>(tryLock)).length === 0) await sleep(100);
}

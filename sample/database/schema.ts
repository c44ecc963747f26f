import { Logger } from '@nestjs/common';
import type { Database } from './database.service.js';

const SCHEMA_LOCK = 7_340_001; // Any number that nothing else in the database locks.

// An index on a large table is slow, so a migration is limited in its wait for locks, not in its work.
const MIGRATION_SECONDS = 86_400;

/** By PostgreSQL's error code. */
const REMEDIES: Partial<Record<string, string>> = {
  '55P03': 'Another session, such as a backup, is using the tables. Start again once it has ended.',
  '42501': 'Start once with a role that may change the schema.',
};

/**
 * Runs each statement whose table, index or `table.column` is missing, in the order given.
 *
 * `IF NOT EXISTS` would not do. It takes its lock before it looks, so during a backup it waits,
 * and every later query on that table waits behind it.
 */
export async function createMissing(
  db: Database,
  statements: Record<string, string>,
): Promise<void> {
  for (const [name, statement] of Object.entries(statements)) {
    await warnOfNamesake(db, name);
    if (await exists(db.read.bind(db), name)) continue;
    try {
      await db.transaction(async (sql) => {
        // Processes that start together take turns, and the later ones find the work done.
        await sql('SELECT pg_advisory_xact_lock($1)', [SCHEMA_LOCK]);
        if (await exists(sql, name)) return;
        // Shorter than other statements' limit, so that the queries behind this one still succeed.
        await sql("SET LOCAL lock_timeout = '2s'");
        await sql(statement);
      }, MIGRATION_SECONDS);
    } catch (cause) {
      const { code = '', message } = cause as NodeJS.ErrnoException;
      const remedy = REMEDIES[code] ?? message;
      const error = new Error(`The database needs ${name}, which cannot be added. ${remedy}`);
      throw Object.assign(error, { cause }); // Nest 10's apps compile for ES2021, which lacks that option.
    }
  }
}

/**
 * Looks only in the schema where `CREATE TABLE` would put it, since a later one in `search_path`
 * may be another shop's. It reads only the catalogue, so no backup or writer can hold it up.
 */
async function exists(read: Database['read'], name: string): Promise<boolean> {
  const [relation = '', column = null] = name.split('.');
  const row = await read(
    `SELECT 1 FROM pg_attribute
     WHERE attrelid = to_regclass(quote_ident(current_schema()) || '.' || $1)
       AND attname = COALESCE($2, attname) LIMIT 1`,
    [relation, column],
  );
  return row !== undefined;
}

/** A table of that name in a later schema may hold this shop's earlier data. */
async function warnOfNamesake(db: Database, name: string): Promise<void> {
  const found = await db.read<{ other: string; own: string }>(
    `SELECT schemaname AS other, current_schema() AS own FROM pg_tables
     WHERE tablename = $1 AND schemaname = ANY ((current_schemas(false))[2:])`,
    [name],
  );
  if (!found) return;
  const { other, own } = found;
  new Logger('Database').warn(
    `The table ${other}.${name} is passed over, and ${own}.${name} is used. To keep using it, put ` +
      `${other} first in search_path. If it is not this shop's, take ${other} out of search_path.`,
  );
}

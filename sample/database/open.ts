import { Logger } from '@nestjs/common';
import { DataSource, type DataSourceOptions, TypeORMError } from 'typeorm';
import { migrate } from './migrate.js';

/** Connects, migrates and checks the tables, before any other part of the app can use them. */
export async function open(options?: DataSourceOptions): Promise<DataSource> {
  if (options?.type !== 'postgres') throw new Error('The shop runs only on PostgreSQL.');
  const db = await new DataSource(options).initialize().catch((error: unknown) => {
    if (error instanceof TypeORMError) throw error; // Such as a mistake in an entity.
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Error(`The database at DATABASE_URL cannot be reached: ${message || code}.`);
  });
  try {
    await migrate(db);
    await checkTables(db);
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}

/** Reads only the catalogue, so no backup or writer can hold it up. */
async function checkTables(db: DataSource): Promise<void> {
  for (const { tableName, tableType, schema, columns } of db.entityMetadatas) {
    if (schema || tableType === 'view') continue;
    const found = await db.query<{ schema: string; own: string; names: string[] }[]>(
      `SELECT table_schema AS schema, current_schema() AS own, array_agg(column_name::text) AS names
       FROM information_schema.columns
       WHERE table_name = $1 AND table_schema = ANY (current_schemas(false)) GROUP BY 1`,
      [tableName],
    );
    const names = found.find((table) => table.schema === table.own)?.names;
    const missing = columns.find((c) => !c.isVirtualProperty && !names?.includes(c.databaseName));
    if (missing) {
      throw new Error(
        `The database lacks ${tableName}.${missing.databaseName}. List its migration in ` +
          'database/migrations/index.ts. An older backup must be restored into an empty database.',
      );
    }
    // A table of that name in a later schema may hold this shop's earlier data.
    for (const { schema: other, own } of found.filter((table) => table.schema !== table.own)) {
      new Logger('Database').warn(
        `The table ${other}.${tableName} is passed over, and ${own}.${tableName} is used. To keep ` +
          `using it, put ${other} first in search_path. If it is not this shop's, take ${other} out.`,
      );
    }
  }
}

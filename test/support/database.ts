import { PGlite } from '@electric-sql/pglite';

/** A real Postgres inside the process, and a global module that provides it. */
export async function database() {
  const db = await PGlite.create();
  const providers = [{ provide: PGlite, useValue: db }];
  const module = { module: class DatabaseModule {}, global: true, providers, exports: [PGlite] };
  return { db, module, rows: async (sql) => (await db.query(sql)).rows };
}

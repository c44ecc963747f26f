import type { DataSource, EntityManager, ObjectType, QueryDeepPartialEntity } from 'typeorm';

/** Runs `work` in a transaction, and resolves only once that is committed. */
export function transaction<Result>(
  db: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  // At this level, a statement that has waited for another transaction sees what it wrote.
  return db.transaction('READ COMMITTED', async (manager) => {
    await manager.query("SET LOCAL statement_timeout = '3s'"); // It holds even if this process dies.
    const result = await work(manager);
    // This fails if `work` hid a failed statement. COMMIT would roll back, and report no error.
    await manager.query('SELECT 1');
    return result;
  });
}

/** Inserts the row unless its key is taken, and tells whether it did. */
export async function insertOnce<Entity extends object>(
  manager: EntityManager,
  entity: ObjectType<Entity>,
  row: QueryDeepPartialEntity<Entity>,
): Promise<boolean> {
  const insert = manager.createQueryBuilder().insert().into(entity).values(row).orIgnore();
  // Only `raw` tells: TypeORM fills `identifiers` for an ignored row too.
  const raw: unknown = (await insert.returning('*').updateEntity(false).execute()).raw;
  if (!Array.isArray(raw)) throw new Error('The database does not say whether it inserted a row.');
  return raw.length > 0;
}

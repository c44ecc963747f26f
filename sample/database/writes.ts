import type { DataSource, EntityManager, ObjectType, QueryDeepPartialEntity } from 'typeorm';

/** Runs `work` in a transaction, and resolves only once that is committed. */
export function transaction<Result>(
  db: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  return db.transaction(async (manager) => {
    // At this level, a statement that has waited for another transaction sees what it wrote.
    // The time limit holds even if this process dies.
    await manager.query(`SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
      SET LOCAL statement_timeout = '3s'`);
    return work(manager);
  });
}

/** Inserts the row unless its key is taken, and gives it only if it did. */
export async function insertOnce<Entity extends object>(
  manager: EntityManager,
  entity: ObjectType<Entity>,
  row: QueryDeepPartialEntity<Entity>,
): Promise<Entity | undefined> {
  const copy = { ...row }; // TypeORM writes the returned columns into it.
  const insert = manager.createQueryBuilder().insert().into(entity).values(copy).orIgnore();
  const result = await insert.returning('*').execute();
  // Only `raw` tells: TypeORM fills the rest for an ignored row too.
  if (!Array.isArray(result.raw)) throw new Error('The database does not say what it inserted.');
  return result.raw.length > 0 ? (result.generatedMaps[0] as Entity) : undefined;
}

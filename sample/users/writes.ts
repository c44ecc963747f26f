import type { DataSource, EntityManager, ObjectType, QueryDeepPartialEntity } from 'typeorm';

type Client = Record<'connectionParameters', { query_timeout: number }>;

/** Runs `work` in a transaction, and resolves once that is committed. A statement gets `seconds`. */
export async function transaction<Result>(
  db: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
  seconds = 3,
): Promise<Result> {
  const runner = db.createQueryRunner();
  const limits = ((await runner.connect()) as Client).connectionParameters;
  const usual = limits.query_timeout;
  limits.query_timeout = (seconds + 1) * 1000; // Our own wait ends a second after the server's.
  try {
    return await runner.manager.transaction(async (manager) => {
      // At this level, a statement that has waited for another transaction sees what it wrote.
      await manager.query(`SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
        SET LOCAL statement_timeout = '${seconds}s'`);
      return work(manager);
    });
  } finally {
    limits.query_timeout = usual;
    await runner.release();
  }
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

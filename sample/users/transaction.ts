import type { DataSource, EntityManager } from 'typeorm';

/** Runs `work` in a transaction, and resolves once that is committed. */
export async function transaction<Result>(
  db: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  if (db.options.type !== 'postgres') throw new Error('The users and the shop need PostgreSQL.');
  return db.transaction(async (manager) => {
    // At this level, a statement that has waited for another transaction sees what it wrote.
    // VK waits ten seconds for a reply, so a statement that is blocked must fail sooner.
    await manager.query(`SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
      SET LOCAL statement_timeout = '3s'`);
    const result = await work(manager);
    // This fails if a statement's error was caught. COMMIT would then roll back, with no error.
    await manager.query('SELECT 1');
    return result;
  });
}

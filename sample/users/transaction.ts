import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, EntityManager, QueryRunner } from 'typeorm';

/** Like `db.transaction`, but it stores all or nothing, whatever happens to the app's pool. */
export async function transaction<Result>(
  db: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  if (db.options.type !== 'postgres') throw new Error('The users and the shop need PostgreSQL.');
  const runner = await connect(db);
  const stopStatements = watchStatements(runner);
  try {
    return await runner.manager.transaction(async (manager) => {
      // At this level, a statement that has waited for another transaction sees what it wrote.
      // VK waits ten seconds for a reply, so a statement that is blocked must fail sooner.
      await manager.query(`SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
        SET LOCAL statement_timeout = '3s'`);
      try {
        const result = await work(manager);
        // This fails if a statement's error was caught. COMMIT would then roll back, with no error.
        await manager.query('SELECT 1');
        return result;
      } catch (error) {
        await stopStatements();
        throw error;
      }
    });
  } finally {
    await runner.release();
  }
}

/**
 * TypeORM can release a connection in the middle of a transaction: when the app closes, and when
 * `query_timeout` ends a ROLLBACK. Its next user would then commit half of the work. This runner
 * closes such a connection, so that PostgreSQL rolls the work back.
 */
async function connect(db: DataSource): Promise<QueryRunner> {
  const runner = db.createQueryRunner();
  const client = (await runner.connect()) as { end(): Promise<void> };
  const release: unknown = runner.release.bind(runner); // In an app from Nest 11, it is `any`.
  runner.release = () => {
    if (runner.isTransactionActive && !runner.isReleased) void client.end();
    return (release as QueryRunner['release'])();
  };
  return runner;
}

/**
 * Under `Promise.all`, the rest of the work goes on after one part has failed. A statement that came
 * after the ROLLBACK would commit by itself. The function that this gives refuses all further
 * statements but those of the rollback, and waits for those that are on their way.
 */
function watchStatements(runner: QueryRunner): () => Promise<void> {
  const send = runner.query.bind(runner) as (...args: unknown[]) => Promise<never>;
  const rollBack: unknown = runner.rollbackTransaction.bind(runner);
  // The app's subscribers to a rollback use the same runner, so only the caller tells them apart.
  const inRollback = new AsyncLocalStorage<boolean>();
  const running = new Set<Promise<unknown>>();
  let hasFailed = false;

  runner.query = async (...args: unknown[]) => {
    if (hasFailed && !inRollback.getStore()) {
      throw new Error('The transaction has failed, so this statement was not sent.');
    }
    const statement = send(...args);
    running.add(statement);
    return statement.finally(() => running.delete(statement));
  };
  return async () => {
    hasFailed = true;
    await Promise.allSettled(running);
    runner.rollbackTransaction = () => {
      const isOfSubscriber = inRollback.getStore();
      return inRollback.run(true, rollBack as () => Promise<void>).finally(() => {
        if (!isOfSubscriber) inRollback.disable(); // Or it would slow down every promise in the app.
      });
    };
  };
}

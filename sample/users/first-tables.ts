import type { QueryRunner } from 'typeorm';

/** A migration whose tables may be there already, in any format. */
export abstract class FirstTables {
  down(): Promise<void> {
    throw new Error('This migration is not reverted, since that would lose users and purchases.');
  }

  /** Creates the table, or keeps one that has all these columns. */
  protected async ensure(runner: QueryRunner, table: string, definition: string): Promise<void> {
    if (!(await runner.hasTable(table)))
      await runner.query(`CREATE TABLE ${table} (${definition})`);
    for (const column of definition.match(/\w+(?= (?:bigint|boolean|integer|text|time))/g) ?? []) {
      if (await runner.hasColumn(table, column)) continue;
      throw new Error(`The table ${table} has no ${column}, so it is not the sample's. Rename it.`);
    }
  }
}

import type {
  EntityManager,
  FindManyOptions,
  FindOptionsWhere,
  ObjectLiteral,
  ObjectType,
} from 'typeorm';

/**
 * For a find. An eager relation that you add would break its `lock` or its `take`, and a row from
 * the app's query cache would let coins be spent or taken back twice.
 */
export const PLAIN_FIND = { loadEagerRelations: false, cache: false } as const;

/** Inserts the row unless its key is taken, and gives it only if it did. */
export async function insertOnce<Entity extends object>(
  manager: EntityManager,
  entity: ObjectType<Entity>,
  row: Partial<Entity>,
): Promise<Entity | undefined> {
  const copy: ObjectLiteral = { ...row }; // TypeORM writes the returned columns into it.
  const insert = manager.createQueryBuilder().insert().into<ObjectLiteral>(entity).values(copy);
  const result = await insert.orIgnore().returning('*').execute();
  // Only `raw` tells: TypeORM fills the rest for an ignored row too.
  const isInserted = (result.raw as unknown[]).length > 0;
  return isInserted ? (result.generatedMaps[0] as Entity) : undefined;
}

/** Like `manager.exists`, which ignores `cache: false`. */
export async function hasRow<Entity extends object>(
  manager: EntityManager,
  entity: ObjectType<Entity>,
  options: FindManyOptions<Entity>,
): Promise<boolean> {
  return (await manager.count(entity, { ...options, ...PLAIN_FIND })) > 0;
}

/** Reads a row, even a soft-deleted one, and keeps others from changing it until the commit. */
export function lockRow<Entity extends object>(
  manager: EntityManager,
  entity: ObjectType<Entity>,
  where: FindOptionsWhere<Entity>,
): Promise<Entity> {
  const lock = { mode: 'pessimistic_write' } as const;
  return manager.findOneOrFail(entity, { where, lock, withDeleted: true, ...PLAIN_FIND });
}

/** For the `where` of an update. Only a find leaves out soft-deleted rows by itself. */
export function notDeleted(manager: EntityManager, entity: ObjectType<object>): string {
  const { deleteDateColumn } = manager.getRepository(entity).metadata;
  return deleteDateColumn ? `"${deleteDateColumn.databaseName}" IS NULL` : 'TRUE';
}

/** Undoes a soft delete, if you have given the entity a `@DeleteDateColumn()`. */
export async function restore<Entity extends object>(
  manager: EntityManager,
  entity: ObjectType<Entity>,
  where: FindOptionsWhere<Entity>,
): Promise<void> {
  const rows = manager.getRepository(entity);
  if (rows.metadata.deleteDateColumn) await rows.restore(where);
}

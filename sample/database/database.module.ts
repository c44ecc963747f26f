import type { EventEmitter } from 'node:events';
import { Logger, Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import { DataSource, type DataSourceOptions, TypeORMError } from 'typeorm';
import { migrate } from './migrate.js';
import { migrations, migrationsTableName } from './migrations.js';

/** A database for an app that has no `DATABASE_URL`. `EmbeddedDatabaseModule` provides one. */
export abstract class StandIn {
  abstract start(): Promise<string>;
}

async function optionsOf(config: ConfigService, standIn?: StandIn): Promise<TypeOrmModuleOptions> {
  const server = config.get<string>('DATABASE_URL')?.trim();
  const connectionString = server || (await standIn?.start());
  if (!connectionString) {
    throw new Error('Set DATABASE_URL, such as postgres://user:password@host:5432/database.');
  }
  return {
    type: 'postgres',
    extra: {
      connectionString,
      // TypeORM listens for a connection's errors too late, and an earlier one would end the process.
      onConnect: (client: EventEmitter) => client.on('error', () => undefined),
    },
    connectTimeoutMS: 4000, // VK waits ten seconds for a reply.
    poolSize: server ? 10 : 1, // The embedded database runs one transaction at a time.
    poolErrorHandler: ({ message }: Error) => {
      new Logger('Database').warn(`A connection was lost: ${message}`);
    },
    autoLoadEntities: true,
    migrations,
    migrationsTableName,
    migrationsTransactionMode: 'each',
    migrationsRun: !server, // On a server, `migrate` runs them, since processes must take turns.
    // Nest waits for a database that starts late. A mistake in an entity or a migration would stay.
    toRetry: (error) => !(error instanceof TypeORMError),
    verboseRetryLog: true,
  };
}

/** Connects and migrates, before any other part of the app can use the tables. */
async function open(options?: DataSourceOptions): Promise<DataSource> {
  const db = new DataSource(options as DataSourceOptions);
  await db.initialize().catch((error: unknown) => {
    if (error instanceof TypeORMError) throw error;
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Error(`The database at DATABASE_URL cannot be reached: ${message || code}`);
  });
  try {
    await migrate(db);
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}

/** The sample's connection. An app that already has TypeORM keeps its own, and does not copy this. */
@Module({
  imports: [
    TypeOrmModule.forRootAsync({
      imports: [ConfigModule],
      inject: [ConfigService, { token: StandIn, optional: true }],
      useFactory: optionsOf,
      dataSourceFactory: open,
    }),
  ],
})
export class DatabaseModule {}

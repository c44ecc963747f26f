import { Logger, Module, type OnModuleInit } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { ModuleRef } from '@nestjs/core';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { FailureSubscriber } from './failure.subscriber.js';
import { migrations, migrationsTableName } from './migrations/index.js';
import { open } from './open.js';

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
    // VK waits ten seconds for a reply, so a database that hangs must fail sooner.
    connectTimeoutMS: 4000,
    extra: { connectionString, query_timeout: 4000 },
    poolSize: server ? 10 : 1, // The embedded database runs one transaction at a time.
    poolErrorHandler: ({ message }: Error) => {
      new Logger('Database').warn(`A connection was lost: ${message}`);
    },
    subscribers: [FailureSubscriber],
    autoLoadEntities: true,
    migrations,
    migrationsTableName,
    toRetry: () => false,
  };
}

/** The app's one TypeORM connection. Other modules add entities with `TypeOrmModule.forFeature`. */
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
export class DatabaseModule implements OnModuleInit {
  constructor(private readonly modules: ModuleRef) {}

  /** Of two connections with no name, Nest could give the shop either. */
  onModuleInit(): void {
    if (this.modules.get(DataSource, { strict: false, each: true }).length === 1) return;
    throw new Error('Remove your own TypeOrmModule.forRoot, or name it. DatabaseModule has one.');
  }
}

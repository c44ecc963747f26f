import { Global, Logger, Module, type OnApplicationShutdown } from '@nestjs/common';
import { StandIn } from '../database/database.module.js';

class EmbeddedDatabase implements StandIn, OnApplicationShutdown {
  #stop: (() => Promise<void>) | undefined;

  async start(): Promise<string> {
    // Loaded only when it is needed, since it is a whole PostgreSQL.
    const { PGlite } = await import('@electric-sql/pglite');
    const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');
    const db = await PGlite.create();
    // The app has one connection. The others are to replace a lost one.
    const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 4 });
    await server.start();
    this.#stop = () => server.stop().then(() => db.close());
    new Logger('Database').warn(
      'The database is embedded, and its data is not kept. Set DATABASE_URL to use a server.',
    );
    return `postgres://postgres@${server.getServerConn()}/postgres?sslmode=disable`;
  }

  async onApplicationShutdown(): Promise<void> {
    await this.#stop?.();
  }
}

/** Where `DATABASE_URL` is not set, runs PostgreSQL in this process, on a port of 127.0.0.1. */
@Global()
@Module({ providers: [{ provide: StandIn, useClass: EmbeddedDatabase }], exports: [StandIn] })
export class EmbeddedDatabaseModule {}

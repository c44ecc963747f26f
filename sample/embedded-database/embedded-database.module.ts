import { Global, Module } from '@nestjs/common';
import { StandIn } from '../database/database.service.js';

// Loaded only when it is needed, since it is a whole PostgreSQL.
const embedded: StandIn = {
  async start() {
    const { PGlite } = await import('@electric-sql/pglite');
    const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');
    const db = await PGlite.create();
    const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
    await server.start();
    return {
      // It takes one connection, and the pool keeps that one.
      config: {
        connectionString: `postgres://postgres@${server.getServerConn()}/postgres?sslmode=disable`,
        max: 1,
        idleTimeoutMillis: 0,
      },
      stop: () => server.stop().then(() => db.close()),
    };
  },
};

/**
 * Where `DATABASE_URL` is not set, runs PostgreSQL in this process's memory, on a port of
 * 127.0.0.1. An app with a server has no need of this folder.
 */
@Global()
@Module({ providers: [{ provide: StandIn, useValue: embedded }], exports: [StandIn] })
export class EmbeddedDatabaseModule {}

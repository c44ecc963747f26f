// Stands in for a server where DATABASE_URL is not set. A real app has no need of this file.
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import type { PoolConfig } from 'pg';

/** Starts PostgreSQL in this process's memory, on a port of 127.0.0.1. */
export async function startEmbedded(): Promise<{ config: PoolConfig; stop: () => Promise<void> }> {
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
}

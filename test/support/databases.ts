import { readFileSync } from 'node:fs';
import { startPostgres } from './postgres.js';

/** Starts PostgreSQL for this file, and gives each test an empty database. */
export function useDatabases() {
  let count = 0;
  let client;
  const toStop = [];
  const stopAll = async () => {
    for (const stop of toStop.splice(0).reverse()) await stop();
  };
  const db = {
    postgres: undefined,
    url: '',
    /** Registers a clean-up, which runs after the test. */
    after: (stop) => void toStop.push(stop),
    query: (text, values = undefined) => client.query(text, values),
    rows: async (text, values = undefined) => (await db.query(text, values)).rows,
    load: (format) => db.query(readFileSync(`test/postgres/format-${format}.sql`, 'utf8')),
    async tables() {
      const list = "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1";
      return (await db.rows(list)).map(({ tablename }) => tablename);
    },
    /** Another connection, which has run these statements and stays open. */
    async session(statements) {
      const other = await db.postgres.connect(db.url);
      db.after(() => other.end());
      await other.query(statements);
      return other;
    },
    async renew() {
      await stopAll();
      await db.postgres.rows(`CREATE DATABASE shop_${++count}`);
      db.url = db.postgres.url.replace(/postgres$/, `shop_${count}`);
      client = await db.session('SELECT');
    },
  };
  beforeAll(async () => void (db.postgres = await startPostgres()), 120_000);
  beforeEach(db.renew);
  afterEach(stopAll);
  afterAll(() => db.postgres?.remove());
  return db;
}

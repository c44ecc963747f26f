import { Injectable, Logger, type OnApplicationShutdown, Optional } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import {
  DatabaseError,
  escapeLiteral,
  Pool,
  type PoolClient,
  type PoolConfig,
  type QueryResult,
  type QueryResultRow,
} from 'pg';

/** Runs one statement, and gives its first row. A `bigint` comes as text. */
export type Sql = <Row extends QueryResultRow>(
  text: string,
  values?: unknown[],
) => Promise<Row | undefined>;

/** What `read` can put in a statement. */
type Value = string | number | boolean | null;

/** A database for an app that has no `DATABASE_URL`. `EmbeddedDatabaseModule` provides one. */
export abstract class StandIn {
  abstract start(): Promise<{ config: PoolConfig; stop: () => Promise<void> }>;
}

// VK waits ten seconds for a reply, so a database that hangs must fail sooner.
const SECONDS = 3;
// Our own wait ends a second after the server should have given up.
const waitFor = (seconds: number): { query_timeout: number } => ({
  query_timeout: (seconds + 1) * 1000,
});
const LIMITS = { connectionTimeoutMillis: 4000, ...waitFor(SECONDS) };
// For each transaction, because a pooler such as PgBouncer refuses it as a connection's setting.
const limitTo = (seconds: number): string => `SET LOCAL statement_timeout = '${seconds}s'`;
// At this level, a statement that has waited for another transaction sees what it wrote.
const BEGIN = 'BEGIN ISOLATION LEVEL READ COMMITTED';

const sqlOn =
  (client: PoolClient, seconds: number): Sql =>
  async <Row extends QueryResultRow>(text: string, values: unknown[] = []) => {
    const { rows } = await client.query({ text, values, ...waitFor(seconds) });
    return rows[0] as Row | undefined;
  };

/** The PostgreSQL server at `DATABASE_URL`. */
@Injectable()
export class Database implements OnApplicationShutdown {
  readonly #logger = new Logger(Database.name);
  readonly #url: string | undefined;
  #pool: Promise<Pool> | undefined;
  #stopEmbedded: (() => Promise<void>) | undefined;

  constructor(
    config: ConfigService,
    @Optional() private readonly standIn?: StandIn,
  ) {
    this.#url = config.get<string>('DATABASE_URL')?.trim() || undefined;
  }

  get isEmbedded(): boolean {
    return this.#url === undefined;
  }

  /**
   * Runs a SELECT in one round trip, and gives its first row. It goes in one message with its time
   * limit. Such a message takes no parameters, so each `$1` in the text becomes a quoted value.
   */
  async read<Row extends QueryResultRow>(text: string, values: Value[]): Promise<Row | undefined> {
    const select = text.replace(/\$(\d+)/g, (name, number: string) => {
      const value = values[Number(number) - 1];
      if (value === undefined) throw new Error(`The statement has no value for ${name}.`);
      return value === null ? 'NULL' : escapeLiteral(String(value));
    });
    const client = await (await this.#open()).connect();
    let isBroken = false;
    try {
      const results: unknown = await client.query(`${limitTo(SECONDS)}; ${select}`);
      return (results as QueryResult<Row>[])[1]?.rows[0];
    } catch (error) {
      isBroken = !(error instanceof DatabaseError); // The server's own refusal leaves it sound.
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  /** Runs one write, in a transaction of its own. */
  readonly sql: Sql = (text, values) => this.transaction((sql) => sql(text, values));

  /**
   * Runs `work` on a connection that nothing else uses, and resolves once it is committed. Each
   * statement may take `seconds`.
   */
  async transaction<Result>(
    work: (sql: Sql) => Promise<Result>,
    seconds = SECONDS,
  ): Promise<Result> {
    const client = await (await this.#open()).connect();
    let isBroken = false;
    try {
      await client.query(`${BEGIN}; ${limitTo(seconds)}`);
      const result = await work(sqlOn(client, seconds));
      // After a failed statement, PostgreSQL answers COMMIT with ROLLBACK, and with no error.
      const { command } = await client.query('COMMIT');
      if (command !== 'COMMIT') throw new Error('The transaction was rolled back.');
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (isBroken = true));
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  async onApplicationShutdown(): Promise<void> {
    const pool = await this.#pool?.catch(() => undefined);
    await pool?.end();
    await this.#stopEmbedded?.();
  }

  #open(): Promise<Pool> {
    return (this.#pool ??= this.#connect());
  }

  async #connect(): Promise<Pool> {
    const embedded = this.isEmbedded ? await this.standIn?.start() : undefined;
    if (this.isEmbedded && !embedded) {
      throw new Error('Set DATABASE_URL, such as postgres://user:password@host:5432/database.');
    }
    this.#stopEmbedded = embedded?.stop;
    if (embedded) {
      this.#logger.warn(
        'The database is embedded, and its data is not kept. Set DATABASE_URL to use a server.',
      );
    }

    const pool = new Pool({ connectionString: this.#url, ...LIMITS, ...embedded?.config });
    // An error with no listener ends the process. The pool listens only to idle connections; a
    // busy one also fails its query.
    pool.on('connect', (client) => client.on('error', () => undefined));
    pool.on('error', ({ message }) => {
      this.#logger.warn(`A connection was lost: ${message}`);
    });
    await pool.query('SELECT 1').catch((error: unknown) => {
      const { message, code } = error as NodeJS.ErrnoException;
      throw new Error(`The database at DATABASE_URL cannot be reached: ${message || code}.`);
    });
    return pool;
  }
}

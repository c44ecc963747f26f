import { connect } from 'node:net';
import { type AfterQueryEvent, type EntitySubscriberInterface, EventSubscriber } from 'typeorm';
import { QueryFailedError } from 'typeorm';

type Client = Record<'port' | 'processID' | 'secretKey', number> & { host: string; end(): unknown };

const CANCEL_REQUEST = 80_877_102; // In PostgreSQL's protocol.

/** An error that this throws takes the place of the statement's own outcome. */
@EventSubscriber()
export class FailureSubscriber implements EntitySubscriberInterface {
  async afterQuery({ query, rawResults, error, queryRunner }: AfterQueryEvent): Promise<void> {
    // After a failed statement, PostgreSQL answers COMMIT with ROLLBACK, and with no error.
    if (query === 'COMMIT' && !error && (rawResults as { command: string }).command !== 'COMMIT') {
      throw new Error('The transaction was aborted, since one of its statements had failed.');
    }
    if (!error) return;
    const { message, code, constraint } = error as Error & { code?: string; constraint?: string };
    if (message === 'Query read timeout') await cancel((await queryRunner.connect()) as Client);
    // Errors get logged, so values stay out: the parameters, the row, and a data error's quotation.
    const text = code?.startsWith('22') ? message.replace(/".*"/s, '"..."') : message;
    throw new QueryFailedError(query, [], Object.assign(new Error(text), { code, constraint }));
  }
}

/**
 * `query_timeout` ends only our own wait. This cancels the statement on the server, and drops its
 * connection. A `statement_timeout` for the whole connection would be refused by PgBouncer.
 */
async function cancel(client: Client): Promise<void> {
  const { host, port, processID, secretKey } = client;
  const request = Buffer.alloc(16);
  [16, CANCEL_REQUEST, processID, secretKey].forEach((n, i) => request.writeInt32BE(n, i * 4));
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.setTimeout(1000, () => socket.destroy()).on('error', () => undefined);
  await new Promise((closed) => socket.on('close', closed).resume().write(request));
  client.end();
}

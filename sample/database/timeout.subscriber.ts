import { connect } from 'node:net';
import { type AfterQueryEvent, type EntitySubscriberInterface, EventSubscriber } from 'typeorm';

type Client = Record<'port' | 'processID' | 'secretKey', number> & { host: string; end(): unknown };

const CANCEL_REQUEST = 80_877_102; // In PostgreSQL's protocol.

/**
 * `query_timeout` ends only our own wait. This cancels the statement on the server, and drops its
 * connection. A `statement_timeout` for the whole connection would be refused by PgBouncer.
 */
@EventSubscriber()
export class TimeoutSubscriber implements EntitySubscriberInterface {
  async afterQuery({ error, queryRunner }: AfterQueryEvent): Promise<void> {
    if ((error as Error | undefined)?.message !== 'Query read timeout') return;
    const client = (await queryRunner.connect()) as Client;
    const { host, port, processID, secretKey } = client;
    const request = Buffer.alloc(16);
    [16, CANCEL_REQUEST, processID, secretKey].forEach((n, i) => request.writeInt32BE(n, i * 4));
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    socket.setTimeout(1000, () => socket.destroy()).on('error', () => undefined);
    await new Promise((closed) => socket.on('close', closed).resume().write(request));
    client.end();
  }
}

// The sample behind PgBouncer in transaction mode.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { boot } from '../support/apps.js';
import { APP, launch } from '../support/launches.js';
import { freePort } from '../support/port.js';
import { startPostgres } from '../support/postgres.js';
import { notify, shopModules, times } from '../support/shop.js';

const PROGRAM = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find((path) => existsSync(path));

(PROGRAM ? describe : describe.skip)('where pgbouncer is installed', () => {
  let postgres, pooler, url, server;
  beforeAll(async () => {
    postgres = await startPostgres();
    await postgres.rows(`CREATE ROLE shop LOGIN; GRANT ALL ON SCHEMA public TO shop;
      ALTER ROLE shop SET statement_timeout = '1s'`);
    const port = await freePort();
    const settings = [
      `[databases]\npostgres = host=127.0.0.1 port=${new URL(postgres.url).port} user=shop`,
      `[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =`,
      'auth_type = any\npool_mode = transaction\ndefault_pool_size = 3\n',
    ];
    writeFileSync(join(postgres.as.cwd, 'pgbouncer.ini'), settings.join('\n'));
    pooler = spawn(PROGRAM, ['pgbouncer.ini'], postgres.as);
    await new Promise((up) => pooler.stderr.on('data', (log) => /process up/.test(log) && up(0)));
    url = `postgres://postgres@127.0.0.1:${port}/postgres`;
    const { imports, override } = await shopModules('sample', APP, url);
    server = await boot({ imports }, { override });
  }, 120_000);
  afterAll(async () => {
    await server?.close();
    if (pooler?.kill('SIGQUIT')) await once(pooler, 'close');
    postgres?.remove();
  });

  test('it migrates, grants once, and leaves no setting or lock to other clients', async () => {
    await times(40, (i) => notify(server.url, { order_id: 1 + (i % 4) }));
    expect((await server.get('/wallet', launch())).body.coins).toBe(400);
    const other = await postgres.connect(url);
    const { rows } = await other.query(`SELECT current_setting('statement_timeout') AS limit,
      (SELECT count(*)::int FROM pg_locks WHERE locktype = 'advisory') AS locks`);
    await other.end();
    expect(rows).toEqual([{ limit: '1s', locks: 0 }]);
  });

  test("the role's statement_timeout ends a read that hangs", async () => {
    const lock = await postgres.connect();
    await lock.query('BEGIN; LOCK users');
    await server.get('/profile', launch()).expect(500);
    await postgres.untilNoneWaits();
    await lock.end();
    await server.get('/profile', launch()).expect(200);
  });
});

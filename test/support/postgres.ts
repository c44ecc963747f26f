import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { freePort } from './port.js';

// Debian keeps the server's programs off the PATH.
const DEBIAN = '/usr/lib/postgresql';
const BIN = [
  ...process.env.PATH.split(delimiter),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin')) : []),
].find((folder) => existsSync(join(folder, 'initdb')));

const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));

/** Makes a PostgreSQL cluster in a temporary folder, and starts it on 127.0.0.1. */
export async function startPostgres() {
  if (!BIN) throw new Error("Install PostgreSQL's server, and put its initdb on the PATH.");
  const cwd = mkdtempSync(join(tmpdir(), 'vk-postgres-'));
  // It refuses to run as root.
  const owner = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (owner) chownSync(cwd, owner.uid, owner.gid);
  const run = (program, ...args) =>
    void execFileSync(join(BIN, program), ['-D', 'data', ...args], {
      cwd,
      ...owner,
      stdio: 'pipe',
    });

  const port = await freePort();
  const settings = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=`;
  const start = () => run('pg_ctl', '-w', '-l', 'log', '-o', settings, 'start');
  const stop = (mode) => run('pg_ctl', '-w', '-m', mode, 'stop');
  run('initdb', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale');
  start();

  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  async function connect(to = url) {
    const client = new Client(to).on('error', () => undefined);
    await client.connect();
    return client;
  }
  async function rows(text) {
    const client = await connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }
  const waiting = () => rows("SELECT query FROM pg_stat_activity WHERE wait_event_type = 'Lock'");
  return {
    url,
    /** Where, and as whom, its programs run. */
    as: { cwd, ...owner },
    connect,
    rows,
    waiting,
    async untilWaiting(count) {
      while ((await waiting()).length < count) await sleep(10);
    },
    async untilNoneWaits() {
      while ((await waiting()).length > 0) await sleep(10);
    },
    start,
    stop,
    remove() {
      if (existsSync(join(cwd, 'data/postmaster.pid'))) stop('immediate');
      rmSync(cwd, { recursive: true });
    },
  };
}

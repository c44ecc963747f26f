import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './port.js';

const [RECIPE, UPSTREAM] = Array.from(
  readFileSync('docs/deploying.md', 'utf8').matchAll(/^```nginx\n(.*?)^```/gms),
  ([, block]) => block,
);
const NEW_CERTIFICATE =
  'req -x509 -newkey rsa:2048 -nodes -keyout app.key -out app.pem -subj /CN=app ' +
  '-addext subjectAltName=IP:127.0.0.1';

/** Runs the manual's configuration on 127.0.0.1, within nginx's default logs. */
export async function startNginx(upstream, edit = (text) => text) {
  const cwd = mkdtempSync(join(tmpdir(), 'vk-nginx-'));
  execFileSync('openssl', NEW_CERTIFICATE.split(' '), { cwd, stdio: 'pipe' });
  const host = `127.0.0.1:${await freePort()}`;
  const recipe = edit(RECIPE)
    .replace('listen 443', `listen ${host}`)
    .replace('http://127.0.0.1:3000', upstream)
    .replace(/\/etc\/ssl|\/var\/log\/nginx/g, cwd);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  writeFileSync(
    join(cwd, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log error.log; events {}
    http { access_log access.log; ${temporary.map((name) => `${name}_temp_path ${name};`).join('')}
    ${recipe} }`,
  );
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn('nginx', ['-p', cwd, '-c', 'nginx.conf', '-e', 'stderr'], { env });
  let output = '';
  child.stderr.on('data', (text) => (output += text));
  const closed = once(child, 'close');
  // It writes this file once it listens.
  while (!existsSync(join(cwd, 'nginx.pid'))) {
    if (await Promise.race([closed, sleep(10)])) throw new Error(output);
  }
  const logs = () => readdirSync(cwd).filter((name) => name.endsWith('.log'));
  return {
    url: `https://${host}`,
    certificate: join(cwd, 'app.pem'),
    logged: () => output + logs().map((name) => readFileSync(join(cwd, name), 'utf8')),
    stop: () => (child.kill(), closed.then(() => rmSync(cwd, { recursive: true }))),
  };
}

/** The same with the manual's `upstream` block, for processes on these ports. */
export function startNginxForSeveral(ports) {
  const upstream = UPSTREAM.replace(/:300(\d)/g, (_, index) => `:${ports[index]}`);
  return startNginx('http://app', (recipe) => upstream + recipe);
}

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const NGINX = [fromRoot('.cache/nginx'), '/usr/sbin/nginx'].find(existsSync);

export const lacksNginx = !NGINX || spawnSync('openssl', ['version']).status !== 0;
if (lacksNginx) console.warn('SKIPPED: what runs behind nginx needs openssl, and Debian’s nginx.');

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Runs `ops/nginx.conf` on loopback, with only its ports and paths changed, and a certificate that it signs itself. */
export async function startNginx(folder: string, hostPort: number) {
  const port = await freePort();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
  const names = '-addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', `${request} ${names} -keyout privkey.pem -out fullchain.pem`.split(' '), {
    cwd: folder,
    stdio: 'pipe',
  });
  const site = readFileSync(fromRoot('ops/nginx.conf'), 'utf8')
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace(':7470', `:${hostPort}`)
    .replace(/\/etc\/letsencrypt\/live\/sextant\.example|\/var\/lib\/nginx/g, folder);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  const main = `daemon off; user ${userInfo().username}; pid nginx.pid; worker_rlimit_nofile 16384; events { worker_connections 8192; }`;
  writeFileSync(join(folder, 'nginx.conf'), `${main} http { access_log off; ${temporary.join(' ')}\n${site}}`);
  const child = spawn(NGINX!, ['-p', folder, '-c', 'nginx.conf', '-e', 'nginx.log'], { stdio: 'inherit' });
  const exited = once(child, 'exit');
  return { url: `https://127.0.0.1:${port}/`, stop: () => Promise.all([exited, child.kill()]) };
}

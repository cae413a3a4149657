import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { binaryOf, type Release } from './build.ts';

async function launch(release: Release, home: string, port: string) {
  const child = spawn(binaryOf(release), ['-home', home, '-port', port]);
  let log = '';
  child.stderr.on('data', (chunk) => {
    log = (log + chunk).slice(-4000);
  });
  const closed = once(child, 'close');
  const [line] = await Promise.race([
    once(child.stdout, 'data'),
    closed.then(() => Promise.reject(new Error(`CometBFT ${release} did not start: ${log}`))),
  ]);
  return {
    url: String(line).trim(),
    async stop() {
      if (child.exitCode === null) child.stdin.end();
      await closed;
    },
  };
}

/** A real node with a new chain. `start` after `stop` resumes it on the same port. */
export async function startCometBft(release: Release) {
  const home = mkdtempSync(join(tmpdir(), 'sextant-cometbft-'));
  let running = await launch(release, home, '0');
  const { url } = running;
  const { priv_key } = JSON.parse(readFileSync(join(home, 'config', 'priv_validator_key.json'), 'utf8'));
  return {
    url,
    /** The validator's throwaway secp256k1 key, with which a test can sign a fork. */
    secretKey: new Uint8Array(Buffer.from(priv_key.value, 'base64')),
    async call(method: string, params: object = {}) {
      const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
      const { result, error } = (await (await fetch(url, { method: 'POST', body })).json()) as any;
      if (error) throw new Error(`${error.message}: ${error.data}`);
      return result;
    },
    stop: () => running.stop(),
    async start() {
      running = await launch(release, home, new URL(url).port);
    },
    async close() {
      await running.stop();
      rmSync(home, { recursive: true, force: true });
    },
  };
}

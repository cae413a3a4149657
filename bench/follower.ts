/**
 * The resident memory of the built `sextant watch`, with its default budget and no collection forced on it. It follows
 * a generated subnet and parent by RPC, whose states change in every block, and reads each of those states.
 */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { serveRpc } from '../test/support/rpc-server.ts';
import { BLOCKS, EARLY, flatRows, livePair, WITHOUT_RESTS } from './frame/live-pair.ts';
import { mebibytes, type Row } from './frame/rows.ts';

const root = fileURLToPath(new URL('..', import.meta.url));
const SAMPLED_EVERY = 100;

export default async function run(): Promise<Row[]> {
  if (!process.env.SEXTANT_SKIP_BUILD) execFileSync(process.execPath, ['scripts/build-lib.mjs'], { cwd: root });
  const { subnet, parent, runTo } = await livePair();
  const rpcs = await Promise.all(
    [subnet, parent].map(async ({ source }) => {
      const rpc = await serveRpc(source, { websocket: true });
      source.watchHeads!(rpc.announce, new AbortController().signal);
      return rpc;
    }),
  );
  const flags = {
    rpc: rpcs[0].url,
    trust: subnet.trust,
    'parent-rpc': rpcs[1].url,
    'parent-trust': parent.trust,
    port: '0',
  };
  const preload = `data:text/javascript,${encodeURIComponent(WITHOUT_RESTS)}`;
  const args = ['lib/cli/main.js', 'watch', ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`)];
  const watch = spawn(process.execPath, ['--import', preload, ...args], {
    cwd: root,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const ended = once(watch, 'exit').then(([code]) => Promise.reject(new Error(`watch ended with code ${code}.`)));
  const resident = () => 1024 * Number(execFileSync('ps', ['-o', 'rss=', '-p', `${watch.pid}`]));

  async function soak() {
    const metricsUrl = /http\S+/.exec(`${(await once(watch.stdout, 'data'))[0]}`)![0];
    let [early, most] = [0, 0];
    for (let height = SAMPLED_EVERY; height <= BLOCKS; height += SAMPLED_EVERY) {
      await runTo(height);
      // As Prometheus would ask.
      const metrics = await (await fetch(metricsUrl)).text();
      const proven = Number(/^sextant_finality_height\{rung="checkpointed".* (\d+)$/m.exec(metrics)?.[1]);
      if (!(proven >= height - SAMPLED_EVERY)) throw new Error(`At block ${height}, watch has proven ${proven}.`);
      most = Math.max(most, resident());
      if (height <= EARLY) early = most;
      if (height % 500 === 0) console.error(`Block ${height}: ${mebibytes(resident())}, at most ${mebibytes(most)}.`);
    }
    return flatRows('The most resident memory of `watch`', early, most, 200);
  }
  try {
    return await Promise.race([soak(), ended]);
  } finally {
    watch.kill();
    for (const rpc of rpcs) rpc.close();
  }
}

// A crowd of home pages follows one bridge through nginx, as ops/nginx.conf sets it up. A few are whole tabs, each with
// trust roots of its own, which join at different blocks. Each other client asks what one of those asks.
import { AsyncLocalStorage } from 'node:async_hooks';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import tls from 'node:tls';
import { lacksNginx, startNginx } from '../e2e/support/nginx.ts';
import { setMemoryBudget } from '../src/node/platform/caches.ts';
import { pause } from '../src/node/platform/timing.ts';
import { Echoes } from './crowd/echo.ts';
import { clockFrom, HEIGHTS, momentOf } from './crowd/play.ts';
import type { Work } from './crowd/server.ts';
import { openTab, rootsAt } from './crowd/tab.ts';
import { figure, type Row, skipped } from './frame/rows.ts';

const CROWD = 2000;
const TABS = 10;
/** Blocks from one tab's joining to the next one's. Its echoes arrive in between. */
const JOIN_EVERY = 2;
const WHAT = `${figure(CROWD)} clients that read finality behind nginx`;
const BLOCKS = HEIGHTS.last - HEIGHTS.first;

/** The single requests of the tab that is running. */
const singlesOfTab = new AsyncLocalStorage<string[]>();
const realFetch = globalThis.fetch;
globalThis.fetch = (url, init) => {
  const { pathname, search } = new URL(url as URL);
  if (!pathname.includes('/proofs/')) singlesOfTab.getStore()?.push(pathname.slice(1) + search);
  return realFetch(url, init);
};

async function waitFor(what: string, done: () => boolean) {
  for (const limit = AbortSignal.timeout(60_000); !done(); await pause(50)) {
    if (limit.aborted) throw new Error(`Gave up waiting for ${what}.`);
  }
}

async function run(tabCount: number, size: number) {
  const folder = mkdtempSync(join(tmpdir(), 'sextant-crowd-'));
  const server = fork(new URL('crowd/server.ts', import.meta.url));
  const [bridge] = await once(server, 'message');
  const nginx = await startNginx(folder, Number(new URL(bridge).port));
  const stop = new AbortController();
  try {
    const ca = readFileSync(join(folder, 'fullchain.pem'), 'utf8');
    (tls as any).setDefaultCACertificates([ca]);
    async function measure(): Promise<Work> {
      server.send({});
      return (await once(server, 'message'))[0];
    }
    const began = Date.now();
    const now = clockFrom(began);
    const reach = (height: number) => pause(Math.max(0, momentOf(began, height) - Date.now()));
    server.send({ began });

    // Compiling the bridge's code would otherwise count as the work of the first client.
    const early = await openTab(bridge, await rootsAt(0, now), now);
    await reach(HEIGHTS.first - 1);
    await early.close();
    await reach(HEIGHTS.first);
    const before = await measure();

    const echoes = new Echoes(nginx.url, ca, stop.signal);
    const running: Promise<unknown>[] = [];
    const tabs: Awaited<ReturnType<typeof openTab>>[] = [];
    for (let at = 0; at < tabCount; at++) {
      await reach(HEIGHTS.first + JOIN_EVERY * at);
      const [trust, singles] = [await rootsAt(tabCount > 1 ? at / (tabCount - 1) : 0, now), []];
      tabs.push(await singlesOfTab.run(singles, () => openTab(nginx.url, trust, now)));
      const others = size / tabCount - 1;
      for (let one = 0; one < others; one++)
        running.push(echoes.run((1000 * JOIN_EVERY * one) / others, trust, singles));
    }
    await reach(HEIGHTS.last);
    const after = await measure();
    await waitFor('each tab to verify the last block', () => tabs.every(({ committed }) => committed === HEIGHTS.last));
    const lateMs = Date.now() - momentOf(began, HEIGHTS.last);
    stop.abort();
    await Promise.all([...running, ...tabs.map((tab) => tab.close())]);
    if (echoes.totals.failures) throw new Error(`${echoes.totals.failures} requests failed.`);
    return { spent: (field: keyof Work) => after[field] - before[field], lateMs, ...echoes.totals };
  } finally {
    stop.abort();
    server.kill();
    await nginx.stop();
    rmSync(folder, { recursive: true });
  }
}

export default async function measureCrowd(): Promise<Row[]> {
  if (lacksNginx) return [skipped(WHAT, 'it needs Debian’s nginx, and openssl')];
  setMemoryBudget(2 ** 31);
  const [one, crowd] = [await run(1, 1), await run(TABS, CROWD)];
  const work = (what: string, field: keyof Work, atMost?: number): Row => ({
    what: `${WHAT}: ${what} for each block`,
    ours: figure(crowd.spent(field) / BLOCKS),
    against: `one client ${figure(one.spent(field) / BLOCKS)}`,
    value: crowd.spent(field) / one.spent(field),
    atMost,
  });
  const kB = (bytes: number, count: number) => `${figure(bytes / count / 1000)} kB`;
  return [
    work('the bridge’s processor time in ms', 'cpuMs', 2),
    work('calls to its nodes', 'calls', 2),
    work('requests that pass the cache', 'requests'),
    {
      what: `${WHAT}: the last block is verified by every tab after`,
      ours: `${figure(crowd.lateMs)} ms`,
      against: `one client ${figure(one.lateMs)} ms`,
    },
    { what: 'each of those clients, to join', ours: kB(crowd.joinBytes, crowd.joins) },
    {
      what: 'each of those clients, for each update',
      ours: `${kB(crowd.updateBytes, crowd.updates)}, and ${figure((crowd.requests - 2 * crowd.joins) / crowd.updates - 1)} other requests of ${kB(crowd.otherBytes, crowd.updates)} in all`,
    },
  ];
}

/** A new browser profile opens a subnet under a simulated Filecoin, behind a gateway that is 100 ms away. */
import { type Browser, chromium } from '@playwright/test';
import buildPage from '../e2e/support/build-page.ts';
import { linkTo } from '../e2e/support/index.ts';
import { ensureBrowser, findHeadlessShell } from '../scripts/ensure-browser.mjs';
import { startSite } from '../src/cli/commands/serve/site.ts';
import { serveGateway } from '../test/support/filecoin/gateway.ts';
import { filecoinNetwork } from '../test/support/filecoin/network.ts';
import { serveRpc } from '../test/support/rpc-server.ts';
import { figure, type Row } from './frame/rows.ts';

const ROUNDS = Number(process.env.SEXTANT_ROUNDS ?? 3);
const GATEWAY_MS = 100;
const SUBMITTED = '[data-figure="Submitted"][data-height]';

const CASES = [
  ['no F3 root', 'healthy', false, '/', SUBMITTED],
  ['F3 stalled', 'f3-stalled', true, '/', `:has(${SUBMITTED}) [data-diagnosis="f3-stalled"]`],
  [
    'top-down finality stuck for three days',
    'stuck',
    false,
    '/',
    `:has(${SUBMITTED}) [data-diagnosis="top-down-stuck"]`,
  ],
  [
    "no F3 root, one checkpoint's rungs with their heights",
    'healthy',
    false,
    '/checkpoint/90',
    '[data-rung="parent-final"][data-state="reached"]',
  ],
] as const;

/** Seconds on the clock, and on the processor in all of the browser's processes. */
async function timeTo(browser: Browser, address: string, shown: string) {
  const devTools = await browser.newBrowserCDPSession();
  const used = async () =>
    (await devTools.send('SystemInfo.getProcessInfo')).processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const context = await browser.newContext({ serviceWorkers: 'block', reducedMotion: 'reduce' });
  const page = await context.newPage();
  const before = await used();
  await page.goto(address, { waitUntil: 'commit' });
  await page.locator(shown).first().waitFor({ timeout: 120_000 });
  const times = { seconds: (await page.evaluate(() => performance.now())) / 1000, cpu: (await used()) - before };
  await context.close();
  return times;
}

export default async (): Promise<Row[]> => {
  await buildPage();
  const site = await startSite({ host: '127.0.0.1', port: 0 }, new Map());
  // Without a graphics card, drawing a window would take more of the processor than the page does.
  const browser = await chromium.launch({
    executablePath: findHeadlessShell() ?? ensureBrowser(),
    args: ['--disable-gpu'],
  });
  const rows: Row[] = [];
  for (const [name, scene, withRoot, path, shown] of CASES) {
    const { simulation, subnet, text } = await filecoinNetwork(scene);
    const rpc = await serveRpc(subnet);
    async function best(delayMs: number) {
      const runs = [];
      for (let round = 0; round < ROUNDS; round++) {
        const gateway = await serveGateway(simulation, { delayMs });
        const parent = { 'parent-rpc': gateway.url, 'parent-f3': withRoot ? text.f3 : undefined };
        const link = linkTo({ rpc: rpc.url, trust: text.trust, now: text.now, ...parent }, path);
        runs.push({ ...(await timeTo(browser, new URL(link, site.url).href, shown)), trips: gateway.rounds() });
        await gateway.close();
      }
      return runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));
    }
    const [near, far] = [await best(0), await best(GATEWAY_MS)];
    rpc.close();
    rows.push({
      what: `Cold start to a ladder under Filecoin, ${GATEWAY_MS} ms a request: ${name}`,
      ours: `${far.trips} round trips, ${figure(far.cpu)} s of processor`,
      against: `with no delay ${figure(near.seconds)} s`,
      value: far.seconds,
      unit: 's',
      atMost: 10,
    });
  }
  await Promise.all([browser.close(), site.close()]);
  return rows;
};

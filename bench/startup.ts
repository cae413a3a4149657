import type { BrowserContext } from '@playwright/test';
import buildPage from '../e2e/support/build-page.ts';
import { linkTo } from '../e2e/support/index.ts';
import { BUDGETS, measureSizes } from '../scripts/check-size.mjs';
import { startBridge } from '../src/bridge/bridge.ts';
import { startSite } from '../src/cli/commands/serve/site.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../test/support/demo.ts';
import { launchBrowser } from './frame/browser.ts';
import { figure, type Row } from './frame/rows.ts';

const ROUNDS = 5;
/** The gzip size of Helios's browser bundle. It is a stated figure, and is not measured here. */
const HELIOS_KB = 1609;

/** 40 ms for a round trip, and 20 Mbit/s. */
const BROADBAND = { latency: 40, downloadThroughput: 2_500_000, uploadThroughput: 2_500_000 };
type Link = typeof BROADBAND;

/** Runs in the page: resolves `tipShown` with the time since navigation began. */
function watchForTip(height: number) {
  (globalThis as any).tipShown = new Promise((shown) => {
    const look = () => document.querySelector(`[data-testid=tip][data-height="${height}"]`) && shown(performance.now());
    new MutationObserver(look).observe(document, { subtree: true, childList: true, attributes: true });
  });
}

async function timeToTip(context: BrowserContext, address: string, height: number, link?: Link): Promise<number> {
  const page = await context.newPage();
  if (link) {
    const devTools = await context.newCDPSession(page);
    await devTools.send('Network.enable');
    await devTools.send('Network.emulateNetworkConditions', { offline: false, ...link });
  }
  await page.addInitScript(watchForTip, height);
  await page.goto(address);
  const ms = await page.evaluate(() => (globalThis as any).tipShown);
  await page.waitForLoadState('networkidle');
  await page.close();
  return ms;
}

/** The real page follows the recorded subnet over libp2p: first in a new profile, then again in the same one. */
async function warmStart(where: string, link?: Link): Promise<Row> {
  const source = await demoSource('alpha');
  const { height } = await source.get('status', {});
  const [bridge, host, browser] = await Promise.all([
    startBridge({ chains: [source] }),
    startSite({ host: '127.0.0.1', port: 0 }, new Map()),
    launchBrowser(),
  ]);
  const address = new URL(
    linkTo({ peer: bridge.addresses[0], trust: demoInfo('alpha').trust, now: DEMO_NOW }),
    host.url,
  );
  let [cold, warm] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let round = 0; round < ROUNDS; round++) {
    const context = await browser.newContext({ serviceWorkers: 'block' });
    cold = Math.min(cold, await timeToTip(context, address.href, height, link));
    warm = Math.min(warm, await timeToTip(context, address.href, height, link));
    await context.close();
  }
  await Promise.all([browser.close(), bridge.close(), host.close()]);
  const against = `cold start ${figure(cold)} ms`;
  return {
    what: `First verified tip on a warm start, ${where}`,
    ours: `${figure(warm)} ms`,
    against,
    value: warm / cold,
    atMost: 0.5,
  };
}

export default async (): Promise<Row[]> => {
  await buildPage();
  const sizes = await measureSizes();
  const size = (what: string, stage: keyof typeof BUDGETS) => {
    const { kB, files } = sizes[stage];
    return { what, ours: `${files.length} files`, value: kB, unit: 'kB', atMost: BUDGETS[stage] };
  };
  return [
    size('Gzip size before first paint', 'firstPaint'),
    {
      ...size('Gzip size before the first verified header', 'firstHeader'),
      against: `Helios ${HELIOS_KB.toLocaleString('en-US')} kB`,
    },
    size('The same, over HTTP', 'overHttp'),
    await warmStart('loopback'),
    await warmStart('40 ms and 20 Mbit/s', BROADBAND),
  ];
};

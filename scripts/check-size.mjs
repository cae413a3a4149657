// Checks the built page against its size budgets, by opening the demo in Chromium as `npm start` does.
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { chromium } from '@playwright/test';
import { startServe } from '../e2e/support/serve.ts';
import { startBridge } from '../src/bridge/bridge.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../test/support/demo.ts';
import { ensureBrowser } from './ensure-browser.mjs';

/** In kB of gzip. */
export const BUDGETS = { firstPaint: 120, firstHeader: 320, overHttp: 200 };
const PATIENCE_MS = 120_000;
const QUIET_MS = 2000;
const HOLD_MS = 20_000;

const dist = new URL('../dist/', import.meta.url);

function weigh(names) {
  const files = [...new Set(names)]
    .filter((name) => existsSync(new URL(name, dist)))
    .map((name) => ({ name, kB: gzipSync(readFileSync(new URL(name, dist))).length / 1000 }))
    .sort((a, b) => b.kB - a.kB);
  return { files, kB: files.reduce((sum, { kB }) => sum + kB, 0) };
}

/** The page's frame is drawn from what `index.html` itself names. */
function namedByIndex() {
  const tags = readFileSync(new URL('index.html', dist), 'utf8').matchAll(/(?:src|href)="\.\/([^"]+\.(?:js|css))"/g);
  return ['index.html', ...[...tags].map(([, name]) => name)];
}

/**
 * No header can be verified without the WASM module. So that file is held back until the page asks
 * for nothing more, which finds the most that a slow link could load first. Files that are asked for
 * after that are held too, and count only if no tip appears without them.
 */
async function loadedBeforeFirstHeader(browser, address, query = '') {
  const context = await browser.newContext({ serviceWorkers: 'block' });
  const names = ['index.html'];
  const quiet = Promise.withResolvers();
  let isDone = false;
  let timer;
  let isQuiet = false;
  await context.route(`${address}**`, async (route) => {
    const name = new URL(route.request().url()).pathname.slice(1);
    if (!name || !existsSync(new URL(name, dist))) return route.continue();
    if (isQuiet && !names.includes(name)) await sleep(HOLD_MS, undefined, { ref: false });
    if (isDone) return;
    names.push(name);
    clearTimeout(timer);
    if (names.some((seen) => seen.endsWith('.wasm'))) timer = setTimeout(quiet.resolve, QUIET_MS);
    if (name.endsWith('.wasm')) isQuiet = await quiet.promise.then(() => true);
    await route.continue();
  });
  const page = await context.newPage();
  await page.goto(address + query);
  await page.getByTestId('tip').waitFor({ state: 'attached', timeout: PATIENCE_MS });
  isDone = true;
  if (!isQuiet) throw new Error('The page showed a tip before it had the WASM verifier.');
  return names;
}

export async function measureSizes() {
  if (!existsSync(new URL('index.html', dist))) throw new Error('There is no built page: run "npx vite build" first.');
  const browser = await chromium.launch({ executablePath: ensureBrowser() });
  const server = startServe();
  const bridge = await startBridge({ chains: [await demoSource('alpha')] });
  const linkTo = (peer) => `?${new URLSearchParams({ peer, trust: demoInfo('alpha').trust, now: DEMO_NOW })}`;
  try {
    const weighed = async (query) => weigh(await loadedBeforeFirstHeader(browser, await server.url, query));
    // The demo has a player, and a link to a bridge has the code that asks for proofs.
    const [demo, linked, overHttp] = await Promise.all(
      ['', linkTo(bridge.addresses[0]), linkTo(bridge.url)].map(weighed),
    );
    return { firstPaint: weigh(namedByIndex()), firstHeader: demo.kB > linked.kB ? demo : linked, overHttp };
  } finally {
    await bridge.close();
    await server.stop();
    await browser.close();
  }
}

if (process.argv[1] && import.meta.url === pathToFileURL(process.argv[1]).href) {
  const sizes = await measureSizes();
  for (const [stage, label] of Object.entries({
    firstPaint: 'first paint',
    firstHeader: 'the first verified header',
    overHttp: 'the first verified header over HTTP',
  })) {
    const { kB, files } = sizes[stage];
    const isOver = kB > BUDGETS[stage];
    console.log(`Before ${label}: ${kB.toFixed(1)} kB of gzip, ${isOver ? 'OVER' : 'within'} ${BUDGETS[stage]} kB.`);
    if (isOver) process.exitCode = 1;
    if (!isOver && !process.argv.includes('--files')) continue;
    for (const file of files) console.log(`${file.kB.toFixed(1).padStart(8)} ${file.name}`);
  }
}

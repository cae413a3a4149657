/**
 * The processor time of the page's main thread, as Chromium counts it, with the home view open. It follows the demo
 * over libp2p, played at the speed that gives the subnet a block a second. Its parent is a third faster.
 */
import buildPage from '../e2e/support/build-page.ts';
import { startServe } from '../e2e/support/serve.ts';
import { demoRecording } from '../test/support/demo.ts';
import { launchBrowser } from './frame/browser.ts';
import { figure, type Row } from './frame/rows.ts';

const [OPENED, FIRST, LAST] = [40, 70, 110];

export default async function idle(): Promise<Row[]> {
  await buildPage();
  const recording = await demoRecording('alpha');
  const speed = (recording.timeOf(LAST) - recording.timeOf(FIRST)) / (LAST - FIRST) / 1000;
  const browser = await launchBrowser();
  const server = startServe();
  try {
    const address = await server.url;
    const page = await browser.newPage({ viewport: { width: 1440, height: 1200 }, serviceWorkers: 'block' });
    await page.goto(`${address}?at=${OPENED}`);
    await page.getByText('Lag going up', { exact: true }).waitFor({ timeout: 300_000 });
    const cdp = await page.context().newCDPSession(page);
    await cdp.send('Performance.enable');
    await fetch(new URL('player', address), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ speed, playing: true }),
    });
    const began = Date.now();
    // Waiting for an element would be work for the very thread that is measured.
    async function threadMsAt(height: number) {
      await page.waitForTimeout(began + (recording.timeOf(height) - recording.timeOf(OPENED)) / speed - Date.now());
      const { metrics } = await cdp.send('Performance.getMetrics');
      return 1000 * metrics.find(({ name }) => name === 'ThreadTime')!.value;
    }
    const start = await threadMsAt(FIRST);
    const each = ((await threadMsAt(LAST)) - start) / (LAST - FIRST);
    const shown = Number(await page.locator('[data-figure=Committed]').getAttribute('data-height'));
    if (!(shown > LAST - 5)) throw new Error(`The view fell behind: it shows block ${shown} of ${LAST}.`);
    const what = 'Main thread on the home page, at a block a second';
    return [{ what, ours: `${figure(each)} ms for each block`, value: each / 10, unit: '%', atMost: 5 }];
  } finally {
    await browser.close();
    await server.stop();
  }
}

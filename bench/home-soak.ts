/**
 * The built page stays on its home view, with its default budget. It follows the chains of `follower` through a
 * bridge over libp2p, and Chromium's own tools measure it after a collection.
 */
import { chromiumMemory } from '../e2e/support/chromium-memory.ts';
import { startBridge } from '../src/bridge/bridge.ts';
import { BLOCKS, EARLY, flatRows, livePair, WITHOUT_RESTS } from './frame/live-pair.ts';
import { mebibytes, type Row } from './frame/rows.ts';
import { measure, viewRows, withSoakedPage } from './frame/soaked-page.ts';

const TOLD_EVERY = 500;

export default (): Promise<Row[]> =>
  withSoakedPage(async (page, url) => {
    const { subnet, parent, runTo } = await livePair();
    const bridge = await startBridge({ chains: [subnet.source, parent.source] });
    let [height, total] = [0, 0];
    async function soakTo(last: number) {
      while (height < last) {
        height = Math.min(last, height + TOLD_EVERY);
        await runTo(height);
        // As a function in the page, so that waiting leaves nothing behind in its heap.
        await page.waitForFunction(
          (tip) =>
            document.querySelector(`[data-figure=Committed][data-height="${tip}"]`) && document.querySelector('.lanes'),
          height,
          { polling: 100 },
        );
        total = (await chromiumMemory(page)).total;
        console.error(`Block ${height}: ${mebibytes(total)}.`);
      }
      return total;
    }
    try {
      await page.addInitScript(WITHOUT_RESTS);
      const link = new URLSearchParams({
        peer: bridge.addresses[0],
        trust: subnet.trust,
        'parent-trust': parent.trust,
      });
      await page.goto(`${url}?${link}`);
      const [first, last] = [await soakTo(EARLY), await soakTo(BLOCKS)];
      return [...flatRows('The home page', first, last, 96), ...viewRows(await measure(page, '/'))];
    } finally {
      await bridge.close();
    }
  });

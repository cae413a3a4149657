/** What the built page takes from its bridge while the demo plays, with the finality view open on both chains. */
import buildPage from '../e2e/support/build-page.ts';
import { startServe } from '../e2e/support/serve.ts';
import { launchBrowser } from './frame/browser.ts';
import { figure, type Row } from './frame/rows.ts';

const [FIRST, LAST] = [36, 56];

export default async function traffic(): Promise<Row[]> {
  await buildPage();
  const browser = await launchBrowser();
  const server = startServe();
  try {
    const address = await server.url;
    const page = await browser.newPage();
    const total = { down: 0, up: 0 };
    page.on('websocket', (socket) => {
      socket.on('framereceived', ({ payload }) => (total.down += payload.length));
      socket.on('framesent', ({ payload }) => (total.up += payload.length));
    });
    await page.goto(address);
    const totalAt = async (height: number) => {
      await page.locator(`[data-testid=tip][data-height="${height}"]`).waitFor({ timeout: 120_000 });
      return { ...total };
    };
    const [start, end] = [await totalAt(FIRST), await totalAt(LAST)];
    const each = (way: 'down' | 'up') => `${figure((end[way] - start[way]) / (LAST - FIRST) / 1000)} kB ${way}`;
    return [{ what: 'Traffic of the finality view, for each subnet block', ours: `${each('down')}, ${each('up')}` }];
  } finally {
    await browser.close();
    await server.stop();
  }
}

import type { Page } from '@playwright/test';
import { startBridge } from '../src/bridge/bridge.ts';
import { decodeParams } from '../src/node/client/sources/wire.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../test/support/demo.ts';
import { TX } from '../test/support/replay/sample.ts';
import { expect, expectTip, goTo, linkTo, screenshot, settled, test } from './support/index.ts';

const [alpha, root] = [demoInfo('alpha'), demoInfo('root')];

/** How often a chart changes during `work`. */
async function chartCalls(page: Page, work: () => Promise<unknown>) {
  const seen = await page.evaluateHandle(() => {
    const seen = { changes: 0 };
    const observer = new MutationObserver(() => seen.changes++);
    for (const chart of document.querySelectorAll('.chart'))
      observer.observe(chart, { subtree: true, attributes: true, childList: true, characterData: true });
    return seen;
  });
  await work();
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
  return seen.evaluate(({ changes }) => changes);
}

function isHistory(url: string) {
  const [kind, params] = url.split('/').slice(-2);
  const span = kind === 'signedHeaders' && decodeParams(kind, Buffer.from(params, 'base64url'));
  return kind === 'validators' || (span && span.count > 1);
}

test('the page runs on an HTTP bridge alone, in few requests, and is then idle', async ({ page, demoRpc }) => {
  const bridge = await startBridge({ chains: [await demoSource('alpha'), await demoSource('root')] });
  const asked: string[] = [];
  page.on('request', (request) => request.url().startsWith(bridge.url) && asked.push(request.url()));
  page.on('websocket', (socket) => asked.push(socket.url()));
  /** Apart from updates, and the history that an idle page fills in. Without proofs a view takes dozens of requests. */
  function expectProofs(...kinds: string[]) {
    const paths = asked
      .filter((url) => !/report\?chain/.test(url) && !isHistory(url))
      .map((url) => new URL(url).pathname);
    expect(paths.flatMap((path) => path.split('/proofs/').slice(1))).toEqual(kinds);
    // The order in which cards read decides the way to a header, which may then lead past one that no proof held.
    expect(paths.filter((path) => !path.includes('/proofs/')).slice(4)).toEqual([]);
  }
  try {
    await page.goto('./#/connect');
    async function check(sources: string, trust = alpha.trust) {
      await page.getByLabel('Sources', { exact: true }).fill(sources);
      await page.getByLabel('Trust root', { exact: true }).fill(trust);
      await page.getByRole('button', { name: 'Check the connection' }).click();
    }
    await check(bridge.url);
    await expect(page.locator('[data-failed="cometbft"]')).toContainText(`bridge ${bridge.url}`);
    await check(`bridge ${(await demoRpc('alpha')).url}`);
    await expect(page.locator('[data-failed="bridge"]')).toContainText('An RPC goes without');
    await check(`bridge ${bridge.url}`, `2:${'0'.repeat(64)}`);
    await expect(page.locator('[data-failed="chain"]')).toContainText('check the trust root');
    await screenshot(page, 'connect-bridge');
    await check(`bridge ${bridge.url}`);
    await expect(page.getByText('It serves the chain of the trust root')).toBeVisible();

    asked.length = 0;
    await page.goto(linkTo({ peer: bridge.url, trust: alpha.trust, 'parent-trust': root.trust, now: DEMO_NOW }, '/'));
    await expectTip(page, 264);
    await expect(page.locator('.chart svg')).toHaveCount(2);
    await settled(page);
    expectProofs('report', 'timeline');
    expect(asked.filter((url) => url.startsWith('ws'))).toEqual([]);
    await screenshot(page, 'home-http');

    await page.waitForTimeout(1000);
    expect(await chartCalls(page, () => page.waitForTimeout(2500))).toBe(0);
    expect(await chartCalls(page, () => page.locator('.chart svg').first().hover())).toBeGreaterThan(0);

    asked.length = 0;
    await goTo(page, `/tx/${TX.tokenTransfer}`);
    await expect(page.getByLabel('Finality ladder')).toContainText(/parent-final/i);
    await expect(page.getByTestId('summary')).toContainText('Fee');
    await settled(page);
    expectProofs('transaction-page');
  } finally {
    await bridge.close();
  }
  await expect(page.getByText('No source of the subnet answers')).toBeVisible({ timeout: 60_000 });
  await page.getByRole('button', { name: 'Check the connection' }).first().click();
  await expect(page.locator('[data-failed="reachable"]')).toContainText('See whether the bridge runs');
});

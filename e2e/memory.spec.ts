import type { Page } from '@playwright/test';
import { generateChain } from '../test/support/generator.ts';
import { chromiumMemory, collectGarbage, ISOLATED, parseBytes } from './support/chromium-memory.ts';
import { expect, expectAccessible, expectTip, goTo, linkTo, openDemo, screenshot, test } from './support/index.ts';
import { staticHost } from './support/static-host.ts';

const stat = async (page: Page, label: string) =>
  parseBytes(await page.locator(`[data-stat="${label}"] .stat-value`).innerText());
const rowOf = (page: Page, table: string, name: string) =>
  page.getByRole('table', { name: table }).getByRole('row').filter({ hasText: name }).first();

/** The view's total against Chromium's, after a collection. */
async function totalRatio(page: Page) {
  const measured = await chromiumMemory(page);
  await page.getByRole('button', { name: 'Measure now' }).click();
  await expect(page.getByRole('button', { name: 'Measure now' })).toBeEnabled();
  return (await stat(page, 'After collection')) / measured.total;
}

const expectNearChromium = (page: Page) =>
  expect.poll(async () => Math.abs((await totalRatio(page)) - 1)).toBeLessThan(0.25);

test('the view agrees with Chromium, shows what grew, and a lower budget shrinks the caches', { tag: '@long' }, async ({
  page,
  rpc,
}) => {
  const chain = generateChain({ height: 100, validators: 160 });
  const { url } = await rpc(chain.source());
  const host = await staticHost('/', ISOLATED);
  await page.goto(host.url + linkTo({ rpc: url, trust: chain.trust(90), now: chain.now() }, '/memory'));
  await page.getByRole('button', { name: 'Mark this moment' }).click();
  await goTo(page, '/sync');
  await expect(page.locator('[data-part="stored"]')).toContainText('100');
  await goTo(page, '/memory');

  await expectNearChromium(page);
  await expect(rowOf(page, 'Memory by part', 'Worker 1')).toContainText('measured');
  await page.getByRole('button', { name: 'Mark this moment' }).click();
  await expect(rowOf(page, 'Changes from A to B', 'Signature tables')).toContainText('+');
  await expect(page.getByText('over its limit')).toHaveCount(0);
  await screenshot(page, 'memory');
  await expectAccessible(page);

  const before = await stat(page, 'Caches and tables');
  await page.getByLabel('Memory budget').selectOption('16');
  await expect.poll(() => stat(page, 'Caches and tables')).toBeLessThan(before);
  await expect(page.getByText('over its limit')).toHaveCount(0);
  await page.getByLabel('Storage budget').selectOption('200');
  await page.reload();
  await expect(page.getByLabel('Memory budget')).toHaveValue('16');
  await expect(page.locator('[data-fact="Stored"]')).toContainText('of 200 MiB');
  host.close();
});

test('on a plain host it says what it cannot measure, and no cache passes its limit', { tag: '@long' }, async ({
  page,
}) => {
  await openDemo(page, '/metrics');
  await expect(page.locator('.metrics-text')).toContainText('ipc_bottomup_checkpoint_finalized_height');
  await goTo(page, '/memory');
  await expect(page.getByText('Workers’ heaps are estimated')).toBeVisible();
  await expect(rowOf(page, 'Memory by part', 'Worker 1')).toContainText('estimated');
  await expectNearChromium(page);
  await expect(rowOf(page, 'Caches and queues', 'IPLD blocks')).toContainText('%');
  await expect(page.getByText('over its limit')).toHaveCount(0);
  await screenshot(page, 'memory-demo');
  await goTo(page, '/sync');
  await expect(page.getByRole('region', { name: 'Subnet headers' })).toContainText('Arcs are skips');
});

/** Adds to the built page a listener that keeps, or only makes, 3 MiB at each tick of a faster clock. */
async function patchBuild(page: Page, leaks: boolean) {
  const patch = `
    ;{ const kept = []; const now = Date.now; let ahead = 0; Date.now = () => now() + ahead;
       addEventListener('tick', () => { ahead += 40000; kept.push(new Uint8Array(3 << 20).fill(1)); ${leaks ? '' : 'kept.pop();'} }); }`;
  await page.route(/assets\/index-[^/]*\.js$/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()) + patch });
  });
}

for (const leaks of [true, false]) {
  test(`a build that ${leaks ? 'leaks trips' : 'only makes garbage does not trip'} the growth warning`, {
    tag: '@long',
  }, async ({ page, rpc }) => {
    const chain = generateChain({ height: 5 });
    await patchBuild(page, leaks);
    await page.goto(
      linkTo({ rpc: (await rpc(chain.source())).url, trust: chain.trust(), now: chain.now() }, '/memory'),
    );
    await expectTip(page, 5);
    const collections = page.locator('[data-collections]');
    for (let round = 0; round < 8; round++) {
      const seen = Number(await collections.getAttribute('data-collections'));
      await page.evaluate(() => dispatchEvent(new Event('tick')));
      await collectGarbage(page);
      await page.waitForFunction(
        (least) => Number(document.querySelector<HTMLElement>('[data-collections]')!.dataset.collections) > least,
        seen,
      );
    }
    await expect(page.getByText('Memory keeps growing')).toHaveCount(leaks ? 1 : 0);
    if (!leaks) return;
    await goTo(page, '/sync?level=warn');
    await expect(rowOf(page, 'Journal', 'memory.growing')).toContainText('has grown steadily');
  });
}

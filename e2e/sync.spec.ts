import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { churn, generateChain } from '../test/support/generator.ts';
import { expect, expectAccessible, expectTip, linkTo, screenshot, test } from './support/index.ts';

const journal = (page: Page) => page.getByRole('table', { name: 'Journal' });

test('the sync view draws ranges and jumps, and its journal is filtered and outlives a reload', async ({
  page,
  rpc,
}) => {
  const chain = generateChain({ height: 4000, validators: churn(4, 400) });
  const { url } = await rpc(chain.source(), {
    tamper(method, { height }) {
      if (method === 'commit' && height > 3000 && height < 3600 && height % 50 === 7) throw new Error('<b>busy</b>');
    },
  });
  await page.goto(linkTo({ rpc: url, trust: chain.trust(), now: chain.now() }, '/sync'));
  await expectTip(page, 4000);
  await expect(page.locator('.range-bar path[data-held="false"]').first()).toBeAttached();
  await expect(page.locator('.range-bar path[data-held="true"]').first()).toBeAttached();
  await expect(page.locator('[data-part="stored"]')).toHaveText(/: [34]\d\d$/);
  await expect(page.locator('[data-stat="Time left"]')).toContainText('headers to go');
  await expect(page.getByRole('table', { name: 'Bytes by source' })).toContainText(/[KM]iB/);
  await expect(page.getByRole('progressbar', { name: 'Load of worker 1' })).toBeVisible();
  await expect(journal(page)).toContainText('<b>busy</b>');
  await screenshot(page, 'sync');
  await expectAccessible(page);

  await page.getByLabel('Level').selectOption('debug');
  await page.getByLabel('Domain').selectOption('sync');
  await page.getByLabel('Event', { exact: true }).selectOption('sync.bisected');
  await expect(journal(page)).toContainText('is too far from');
  await expect(journal(page)).not.toContainText('Verified');

  const download = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download' }).click();
  const lines = readFileSync(await (await download).path(), 'utf8')
    .trim()
    .split('\n');
  expect(lines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ event: 'sync.tip', data: expect.objectContaining({ height: 4000 }) }),
  );

  await page.getByLabel('Domain').selectOption('');
  await page.reload();
  await page.getByLabel('Containing').fill('VERIFIED block 1 ');
  await expect(journal(page)).toContainText('Verified block 1 (root)');
});

test('a damaged record in the real IndexedDB is named, and verified again', async ({ page, rpc }) => {
  const chain = generateChain({ height: 200 });
  await page.goto(linkTo({ rpc: (await rpc(chain.source())).url, trust: chain.trust(), now: chain.now() }, '/sync'));
  await expect(page.locator('[data-part="stored"]')).toContainText('200');
  await page.evaluate(async () => {
    const result = <T>(request: IDBRequest<T>) =>
      new Promise<T>((resolve) => request.addEventListener('success', () => resolve(request.result)));
    const blobs = (await result(indexedDB.open('sextant'))).transaction('blobs', 'readwrite').objectStore('blobs');
    const key = (await result(blobs.getAllKeys())).find((name) => String(name).includes('.200-200.'))!;
    const blob = await result(blobs.get(key));
    blob[100] ^= 1;
    await result(blobs.put(blob, key));
  });
  await page.reload();
  await expect(page.getByText('Damage was found in 1 of the stored headers 200 to 200').first()).toBeVisible();
  await expectTip(page, 200);
  await expect(page.locator('[data-part="stored"]')).toContainText('200');
});

test('with the quota used up, or storage denied, the page says so and still follows', async ({ page, rpc, site }) => {
  const chain = generateChain({ height: 30 });
  const link = linkTo({ rpc: (await rpc(chain.source())).url, trust: chain.trust(), now: chain.now() }, '/sync');
  const cdp = await page.context().newCDPSession(page);
  await cdp.send('Storage.overrideQuotaForOrigin', { origin: new URL(site).origin, quotaSize: 5000 });
  await page.goto(link);
  await expect(page.getByText('The browser has no more room for this site').first()).toBeVisible();
  await expectTip(page, 30);

  await page.addInitScript(() =>
    Object.defineProperty(window, 'indexedDB', {
      get() {
        throw new DOMException('denied', 'SecurityError');
      },
    }),
  );
  await page.reload();
  await expect(page.getByText('The browser does not let this page use storage').first()).toBeVisible();
  await expectTip(page, 30);
});

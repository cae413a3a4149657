import { readFileSync } from 'node:fs';
import { demoInfo } from '../test/support/demo.ts';
import { lacksPromtool, promtool } from '../test/support/promtool.ts';
import { expect, expectAccessible, openDemo, screenshot, test } from './support/index.ts';

test('the metrics download, and a node’s word is shown beside the proven figures', async ({ page, site }) => {
  await openDemo(page, '/metrics');
  await expect(page.locator('.metrics-text')).toContainText('ipc_bottomup_checkpoint_finalized_height 230');
  await expect(page.locator('.metrics-text')).toContainText('ipc_bottomup_checkpoint_created_height 260');

  const download = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download' }).click();
  const text = readFileSync(await (await download).path(), 'utf8');
  expect(text).toContain(`ipc_consensus_block_committed_height{subnet_id="${demoInfo('alpha').subnetId}"} 264\n`);
  if (!lacksPromtool()) expect(promtool(['check', 'metrics'], text)).toEqual({ status: 0, output: '' });

  const word = 'ipc_consensus_block_committed_height 303\r\nipc_topdown_parent_finality_committed_height 511\r\n';
  const row = (name: string) => page.getByRole('row').filter({ hasText: name });
  await page.route('**/node/metrics', (route) => route.fulfill({ body: word }));
  await page.getByLabel('Metrics address').fill(`${site}node/metrics`);
  await page.getByRole('button', { name: 'Compare' }).click();
  await expect(row('Committed block')).toContainText(/303\s*264\s*ahead/);
  await expect(row('Parent block final')).toContainText('agrees');
  await screenshot(page, 'metrics');
  await expectAccessible(page);

  await page.getByLabel('Metrics address').fill(site);
  await page.getByRole('button', { name: 'Compare' }).click();
  await expect(page.getByText('answered with HTTP 404')).toBeVisible();

  const buffer = Buffer.from(`\uFEFF${word.replace('303', '200')}`, 'utf16le');
  await page.getByLabel('A saved scrape').setInputFiles({ name: 'scrape.txt', mimeType: 'text/plain', buffer });
  await expect(row('Committed block')).toContainText('64 behind');
});

import type { Page } from '@playwright/test';
import { generateChain } from '../test/support/generator.ts';
import { expect, expectAccessible, expectPhase, expectTip, linkTo, screenshot, test } from './support/index.ts';

const upgrade = (height: number, version: number, required = false) => ({
  height,
  new_app_version: version,
  cometbft_version: '0.37.15',
  required,
});

const load = (page: Page, text: string) =>
  page.getByLabel('upgrade_info.json').setInputFiles({
    name: 'upgrade_info.json',
    mimeType: 'application/json',
    buffer: Buffer.from(`\uFEFF${text}`, 'utf16le'),
  });

test('a schedule shows upgrades on time, missed, frozen and unknown, and survives a reload', async ({ page, rpc }) => {
  const chain = generateChain({
    height: 59,
    chainId: '4101',
    override: (height) => ({ appVersion: height > 60 ? 3n : height > 10 ? 1n : 0n }),
  });
  const { url } = await rpc(chain.source());
  await page.goto(linkTo({ rpc: url, trust: chain.trust(), now: chain.timeOf(200) }, '/upgrades'));
  await expectPhase(page, 'halted');
  const warning = page.getByText('Chain 4101 runs app version 1. Sextant was written for version 0');
  await expect(warning).toBeVisible();
  await screenshot(page, 'upgrades-unknown');
  await page.getByRole('button', { name: 'Mark as known' }).click();
  await expect(warning).toBeHidden();

  await load(page, JSON.stringify([upgrade(10, 1), upgrade(10, 2)]));
  await expect(page.getByText('Two upgrades have the same height, 10.')).toBeVisible();
  await load(page, JSON.stringify([upgrade(10, 1), upgrade(30, 2), upgrade(60, 3, true), upgrade(900, 4)]));
  const rows = page.getByRole('table', { name: 'Upgrades' }).locator('tbody tr');
  await expect(rows).toContainText(['On time', 'Missed', 'Upcoming', 'Upcoming']);
  await expectPhase(page, 'frozen');

  chain.tip = 190;
  await page.reload();
  await expectTip(page, 190);
  await expect(page.getByText('requires app version 3, which Sextant does not know')).toBeVisible();
  await expect(page.locator('[data-stat="Next upgrade"]')).toContainText('in 710 blocks');
  await expectAccessible(page);
  await screenshot(page, 'upgrades');
  await page.getByLabel('Read state under app version 3').check();
  await expect(page.getByText('State is frozen')).toBeHidden();
});

import { readFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';
import { sextant } from '../test/support/cli.ts';
import { DEMO_NOW, demoInfo } from '../test/support/demo.ts';
import { expect, expectAccessible, linkTo, openDemo, screenshot, test } from './support/index.ts';
import { loopbackOnly } from './support/loopback.ts';

const TRUST = demoInfo('alpha').trust;
const result = (page: Page) => page.getByRole('region', { name: 'Result' });
const check = (page: Page) => page.getByRole('button', { name: 'Check the evidence' }).click();

test('a file that the page exports checks on the command line, and only under its root', async ({ page }, info) => {
  await openDemo(page, '/checkpoint/30');
  await page.getByRole('button', { name: 'Verified: Checkpoint 30' }).first().click();
  const saved = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Export evidence' }).click();
  const file = info.outputPath((await saved).suggestedFilename());
  await (await saved).saveAs(file);
  await screenshot(page, 'export');
  expect((await readFile(file)).length).toBeLessThan(20_000);

  const [, , , ...flags] = (await page.getByRole('dialog').locator('pre').innerText()).split(' ');
  expect((await sextant('check', file, ...flags, '--json')).json).toMatchObject({ verdict: 'verified', height: 30 });
  const other = await sextant('check', file, '--trust', demoInfo('beta').trust, '--now', DEMO_NOW, '--json');
  expect(other.json.verdict).not.toBe('verified');
});

test('a file from the command line checks in the page, with no network', async ({ page, demoRpc }, info) => {
  const alpha = await demoRpc('alpha');
  const file = info.outputPath('block.car');
  await sextant('block', '57', '--rpc', alpha.url, '--trust', TRUST, '--now', DEMO_NOW, '--export', file);
  alpha.close();
  // With half a link no network starts, so nothing but the file can answer.
  await page.clock.setFixedTime('2027-06-01');
  await page.goto(linkTo({ rpc: alpha.url }, '/networks'));
  await expect(page.getByText('No saved networks')).toBeVisible();
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], 'block.car'));
      return transfer;
    },
    [...(await readFile(file))],
  );
  await expect(async () => {
    await page.dispatchEvent('main', 'drop', { dataTransfer });
    await expect(page).toHaveURL(/#\/evidence/, { timeout: 500 });
  }).toPass();
  await expect(page.getByText('Anyone can make a file that is verified under a root of their own')).toBeVisible();
  await expect(page.getByLabel('Your trust root')).toHaveValue('');
  await expect(result(page)).toHaveCount(0);
  await screenshot(page, 'evidence-asks');

  await page.getByRole('button', { name: 'I confirm this root' }).click();
  await check(page);
  await expect(result(page)).toContainText('trust-expired');
  await page.getByLabel('Check as of').fill(DEMO_NOW);
  await check(page);
  await expect(result(page)).toContainText('Block 57 with');
  await expect(result(page).locator('[data-verdict="verified"]')).toBeVisible();
  await expectAccessible(page);
  await screenshot(page, 'evidence');

  await page.getByLabel('Trusting period').fill('1m');
  await check(page);
  await expect(result(page)).toContainText('trust-expired');
  await page.getByLabel('Trusting period').clear();

  await page.getByLabel('Your trust root').fill(demoInfo('beta').trust);
  await expect(result(page)).toHaveCount(0);
  await check(page);
  await expect(result(page).locator('.notice')).toContainText(/Refuted|Unverified|Unavailable/);
  await expect(page.locator('[data-verdict="verified"]')).toHaveCount(0);

  await page
    .getByLabel('Evidence file')
    .setInputFiles({ name: 'notes.txt', mimeType: 'text/plain', buffer: Buffer.from('hello') });
  await expect(page.getByRole('alert')).toContainText('notes.txt is damaged, or is not a Sextant evidence file');
});

test('another browser opens a shared link and checks it', async ({ page, browser, serve }) => {
  const { url } = await serve();
  await page.goto(`${url}?demo=alpha&at=60#/checkpoint/30`);
  await page.getByRole('button', { name: 'Verified: Checkpoint 30' }).first().click();
  await page.getByRole('button', { name: 'Share by link' }).click();
  const link = await page.getByRole('dialog').locator('pre').innerText();
  expect(link).not.toContain('trust');

  const elsewhere = await browser.newContext();
  await loopbackOnly(elsewhere);
  const reader = await elsewhere.newPage();
  await reader.clock.setSystemTime('2027-06-01');
  await reader.goto(link);
  await reader.getByRole('button', { name: 'I confirm this root' }).click();
  await check(reader);
  await reader.getByRole('button', { name: /^Check as of 2026/ }).click();
  await expect(result(reader)).toContainText('Checkpoint 30');
  await expect(result(reader).locator('[data-verdict="verified"]')).toBeVisible();
  await elsewhere.close();
});

import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { sextant } from '../test/support/cli.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../test/support/demo.ts';
import { SAMPLE_ABI } from '../test/support/explorer.ts';
import { ADA, ROUTER, TOKEN, TX } from '../test/support/replay/sample.ts';
import { tampered } from '../test/support/sources.ts';
import { expect, expectAccessible, goTo, linkTo, openDemo, screenshot, settled, test } from './support/index.ts';

const replayOf = (hash: string) => `/tx/${hash}?tab=replay`;
const panelOf = (page: Page) => page.getByRole('region', { name: 'Replay', exact: true });
const badge = (page: Page, verdict: string) => panelOf(page).getByRole('button', { name: `${verdict}: The replay` });

async function openWithSampleAbi(page: Page) {
  await openDemo(page, '/abis');
  await page
    .getByLabel('ABI files')
    .setInputFiles({ name: 'sample.abi.json', mimeType: 'application/json', buffer: Buffer.from(SAMPLE_ABI) });
  await expect(page.getByText('Router').first()).toBeVisible();
}

test('a replay shows decoded calls, what changed, where value went, and why it failed', async ({ page }) => {
  await openWithSampleAbi(page);
  const panel = panelOf(page);
  await goTo(page, replayOf(TX.nestedCalls));
  await expect(badge(page, 'Verified')).toBeVisible();
  await expect(panel.getByRole('button', { name: 'transferFrom' })).toHaveCount(3);
  await expect(panel.getByText('fails, caught')).toHaveCount(1);
  await expect(panel.getByText(/^Short\(has: /)).toBeVisible();
  await panel.getByRole('button', { name: 'balanceOf' }).click();
  await expect(panel.getByText('returns')).toBeVisible();
  await screenshot(page, 'replay-calls');
  await expectAccessible(page);

  await panel.getByRole('tab', { name: 'Value flows' }).click();
  await expect(panel.getByRole('row')).toHaveCount(3);
  await screenshot(page, 'replay-flows');

  await goTo(page, `${replayOf(TX.creations)}&view=state`);
  await expect(panel.getByText('new', { exact: true })).toHaveCount(2);
  await screenshot(page, 'replay-state');
  await expectAccessible(page);

  await goTo(page, replayOf(TX.revertsWithReason));
  await expect(panel.getByRole('status').filter({ hasText: 'It fails in refuse' })).toContainText('<');
  await screenshot(page, 'replay-revert');
});

test("a replay's evidence checks on the command line", async ({ page }) => {
  await openDemo(page, replayOf(TX.tokenTransfer));
  await badge(page, 'Verified').click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page
      .getByRole('dialog')
      .getByRole('button', { name: /evidence/i })
      .first()
      .click(),
  ]);
  const file = await download.path();
  expect(readFileSync(file).length).toBeLessThan(100_000);
  const { json } = await sextant('check', file, '--trust', demoInfo('alpha').trust, '--now', DEMO_NOW, '--json');
  expect(json).toMatchObject({ verdict: 'verified', hash: TX.tokenTransfer, result: { to: TOKEN } });
});

test('a replay that is not proven says why, and shows nothing unless asked', async ({ page, rpc }) => {
  const results = (reply, { height }) =>
    height === 56
      ? { ...reply, transactions: reply.transactions.map((one) => ({ ...one, events: one.events.slice(1) })) }
      : reply;
  const { url } = await rpc(tampered(await demoSource('alpha'), { results }));
  await page.goto(linkTo({ rpc: url, trust: demoInfo('alpha').trust, now: DEMO_NOW }, replayOf(TX.storesGasLeft)));
  const panel = panelOf(page);
  await expect(badge(page, 'Unverified')).toBeVisible();
  await expect(panel).toContainText('depends on Filecoin gas');
  await expect(panel.getByRole('tab')).toHaveCount(0);
  await panel.getByRole('button', { name: 'Show the unverified replay' }).click();
  await expect(panel.getByRole('tab')).toHaveCount(3);
  await screenshot(page, 'replay-unverified');

  await goTo(page, replayOf(TX.release));
  await expect(badge(page, 'Unavailable')).toBeVisible();
  await goTo(page, replayOf(TX.nestedCalls));
  await expect(badge(page, 'Refuted')).toBeVisible();
  await expect(panel).toContainText('log-mismatch');
});

test('a block-filling transaction replays in a worker, while the page answers, and can be cancelled', {
  tag: '@long',
}, async ({ page }) => {
  const workers: string[] = [];
  page.on('worker', (worker) => workers.push(worker.url()));
  await openDemo(page, replayOf(TX.fillsABlock));
  const panel = panelOf(page);
  await expect(panel).toContainText(/\d steps/);
  await screenshot(page, 'replay-running');
  await panel.getByRole('button', { name: 'Cancel the replay' }).click();
  await expect(panel).toContainText('The replay was cancelled.');

  await panel.getByRole('button', { name: 'Replay again' }).click();
  await expect(badge(page, 'Verified')).toBeVisible({ timeout: 120_000 });
  expect(workers.filter((url) => url.includes('replay.worker'))).toHaveLength(1);
  // No script of the page's own thread holds the interpreter, which alone has this text.
  const scripts = await page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
  for (const url of scripts.filter((name) => name.endsWith('.js') && !name.includes('.worker'))) {
    expect(await (await page.request.get(url)).text(), url).not.toContain('reentrancy sentry');
  }
});

test("a contract's read functions can be called at any height", async ({ page }) => {
  await openWithSampleAbi(page);
  await goTo(page, `/address/${TOKEN}?tab=read`);
  const card = page.getByRole('region', { name: 'Read the contract' });
  await expect(card.getByText('Harbour Token')).toBeVisible();
  await card.getByLabel('Function').selectOption('balanceOf(address)');
  await card.getByLabel('(address)').last().fill(ADA);
  const result = card.getByRole('region', { name: 'Result' });
  for (const [height, balance] of [
    ['48', /uint256 0$/],
    ['49', /uint256 50{21}\D/],
  ] as const) {
    await card.getByLabel('After block').fill(height);
    await expect(result).toBeHidden();
    await card.getByRole('button', { name: 'Call', exact: true }).click();
    await expect(result.getByRole('listitem')).toHaveText(balance);
    await expect(result.getByRole('button', { name: /^Verified/ })).toBeVisible();
  }
  await settled(page);
  await screenshot(page, 'replay-read');
  await expectAccessible(page);

  await card.getByLabel('(address)').last().fill('f0121');
  await card.getByRole('button', { name: 'Call', exact: true }).click();
  await expect(result).toContainText(`Contracts know the actor f0121 as ${TOKEN}`);
  await screenshot(page, 'replay-actor-id');
  await card.getByLabel('(address)').last().fill(ADA);
  await card.getByLabel('After block').fill('41');
  await card.getByRole('button', { name: 'Call', exact: true }).click();
  await expect(result).toContainText('does not exist after block 41, so no code ran');
  await expect(result).not.toContainText('0 bytes');

  await card.getByLabel('(address)').last().fill('0x12');
  await card.getByRole('button', { name: 'Call', exact: true }).click();
  await expect(card.getByRole('alert')).toContainText('must have 40 hex digits');

  await goTo(page, `/address/${ROUTER}?tab=read`);
  await card.getByLabel('Function').selectOption('Raw call data');
  await card.getByLabel('Call data (hex)').fill('0xdeadbeef');
  await card.getByRole('button', { name: 'Call', exact: true }).click();
  await expect(result).toContainText('The call fails');
});

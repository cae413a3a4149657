import type { Page } from '@playwright/test';
import { ROUGH_NOW, roughExpected, roughInfo, roughSource } from '../test/support/rough.ts';
import { liftRequestBudget } from './support/budget.ts';
import { expect, expectAccessible, goTo, linkTo, openDemo, screenshot, settled, test } from './support/index.ts';
import { playTo } from './support/play.ts';

const TO_BETA = '0x0d043e6d5ca634ba0da377824c558558967140dc4eaaef08f5a6126f116ad949';
const RELEASE = '0x95d27bc9b21288cd1a6cafde17d21b2c6839436e9a79eb1bf90ad2c8a3e5876c';
const HELD = '0x0678737f2fb6da6e9051b7edc451bc40ddccd4081610e3668121301035ad44db';

const txOf = (what: string) => roughExpected.messages.find((one: any) => one.what.includes(what)).tx;
const track = (page: Page, what: string) => goTo(page, `/messages?q=${txOf(what)}`);
const about = (page: Page, what: string) => page.locator(`[data-about="${what}"]`);

test.beforeEach(({ page }) => liftRequestBudget(page));

test('a message is followed as it travels, from sibling to sibling, and where it is stuck', async ({ page }) => {
  await openDemo(page, '/', { at: 53 });
  await page.getByLabel('Where is my transfer?').fill(` ${RELEASE.toUpperCase()} `);
  await page.keyboard.press('Enter');
  const next = page.locator('[aria-current="step"]');
  await expect(next).toContainText(/Checkpointed.*in about \d+ s/);

  await playTo(page, 175);
  await expect(page.locator('[data-journey="done"]')).toContainText('Delivered');
  await goTo(page, `/messages?q=${HELD}`);
  await expect(about(page, 'progress')).toContainText('It is stuck. The relayer has stopped.');
  await expect(page.locator('[data-diagnosis]')).toHaveAttribute('data-diagnosis', 'relayer-stopped');
  await expect(next).not.toContainText(/in about|due/);
  await screenshot(page, 'journey-stuck');

  await goTo(page, `/messages?q=${TO_BETA}`);
  const journey = page.locator('[data-journey="done"]');
  await expect(journey).toContainText('alpha → beta');
  await expect(journey.locator('[data-state="reached"] [data-verdict="verified"]')).toHaveCount(12);
  await screenshot(page, 'journey');

  await goTo(page, '/messages?q=nonsense');
  await expect(page.getByRole('alert')).toContainText('no transaction hash');
  await goTo(page, '/messages');
  const rows = page.getByRole('table', { name: 'Recent messages' }).locator('tbody tr');
  await expect(rows.first()).toContainText('Stuck');
  await settled(page);
  await expect(rows.last()).toContainText('Delivered');
  await screenshot(page, 'messages');
});

test('a failed message leads with where its money is', async ({ page, rpc }) => {
  test.slow();
  const [root, gamma, delta] = await Promise.all(
    (['root', 'gamma', 'delta'] as const).map(async (name) => (await rpc(await roughSource(name))).url),
  );
  const link = {
    rpc: gamma,
    trust: roughInfo('gamma').trust,
    'parent-rpc': root,
    'parent-trust': roughInfo('root').trust,
  };
  await page.goto(linkTo({ ...link, 'relative-rpc': delta, now: ROUGH_NOW }, `/messages?q=${txOf('release of 6')}`));
  await expect(about(page, 'refund')).toContainText('Its 6 DKD was not paid back: it stays in the gateway', {
    timeout: 60_000,
  });
  await expect(about(page, 'refund').locator('[data-verdict]')).toHaveAttribute('data-verdict', 'verified');
  await expect(about(page, 'reason').locator('[data-verdict]')).toHaveAttribute('data-verdict', 'unverified');
  await screenshot(page, 'journey-failed');
  await expectAccessible(page);

  await track(page, 'call down with 40');
  await expect(about(page, 'refund')).toContainText('Its 40 DKD was paid back');
  await expect(about(page, 'refund').locator('[data-verdict]')).toHaveAttribute('data-verdict', 'verified');
  await expect(about(page, 'reason')).toContainText('not today');
  await track(page, 'up to the root');
  await expect(page.locator('[data-journey="done"] [data-state="reached"]')).toHaveCount(12, { timeout: 120_000 });
  await screenshot(page, 'journey-tree');
});

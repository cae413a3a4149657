import type { Page } from '@playwright/test';
import { formatSubnetId } from '../src/core/ipc/subnet-id.ts';
import { serveEthereum } from '../test/support/filecoin/lotus-server.ts';
import { LEGACY_ID, legacyChain, legacyParent } from '../test/support/legacy.ts';
import { ROUGH_NOW, roughInfo, roughSource } from '../test/support/rough.ts';
import { liftRequestBudget } from './support/budget.ts';
import { expect, goTo, linkTo, screenshot, test } from './support/index.ts';

const fact = (page: Page, label: string) => page.locator(`[data-fact="${label}"] dd`);
const rungs = (page: Page) => page.getByRole('list', { name: 'Finality ladder' }).getByRole('listitem');

test.beforeEach(({ page }) => liftRequestBudget(page));

test("a subnet under a subnet climbs to the root from the root's trust alone, and counts in its token", async ({
  page,
  rpc,
}) => {
  const [root, gamma, delta] = await Promise.all(
    (['root', 'gamma', 'delta'] as const).map(async (name) => (await rpc(await roughSource(name))).url),
  );
  const above = {
    'parent-rpc': gamma,
    'relative-rpc': root,
    'relative-trust': `/r4200=${roughInfo('root').trust}`,
  };
  await page.goto(linkTo({ rpc: delta, subnet: roughInfo('delta').subnetId, ...above, now: ROUGH_NOW }, '/'));
  await expect(fact(page, 'Final in the root')).toContainText('up to block 56', { timeout: 90_000 });
  await expect(fact(page, 'Coin')).toContainText('DKD with 6 decimals');
  await expect(fact(page, 'Power')).toContainText('static');
  await expect(fact(page, 'IPC version')).toContainText('main since');
  await screenshot(page, 'subnets-tree');

  await goTo(page, '/checkpoint/8');
  await expect(page.getByRole('region', { name: 'Messages' })).toContainText(/8\sDKD/);
  await expect(rungs(page)).toHaveCount(9);
  await expect(rungs(page).last()).toContainText('Root-final');
  await expect(rungs(page).last()).toHaveAttribute('data-state', 'reached');
  await expect(page.getByRole('main')).not.toContainText('FIL');
  await screenshot(page, 'subnets-ladder');
});

test("a subnet of a tagged release shows its version, and a ladder from its parent's checkpoints", async ({
  page,
  rpc,
}) => {
  const chain = legacyChain();
  const parent = await serveEthereum(legacyParent(chain, 'axon-r09'));
  try {
    const own = { rpc: (await rpc(chain.source())).url, trust: chain.trust(2), subnet: formatSubnetId(LEGACY_ID) };
    await page.goto(linkTo({ ...own, 'parent-eth-rpc': parent.url, now: chain.now() }, '/'));
    await expect(fact(page, 'IPC version')).toContainText('a tagged release');
    await expect(fact(page, 'Its contracts')).toContainText('axon-r05 to axon-r09');
    await expect(page.locator('[data-figure="Submitted"]')).toHaveAttribute('data-height', '50');
    await screenshot(page, 'subnets-legacy');

    await goTo(page, '/block/33');
    await expect(rungs(page).nth(2)).toContainText("The parent holds the hash of the checkpoint's block.");
    await screenshot(page, 'subnets-legacy-ladder');
  } finally {
    parent.close();
  }
});

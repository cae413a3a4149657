import { formatTrust } from '../src/node/client/trust.ts';
import { sextant } from '../test/support/cli.ts';
import { actorChain, BUSY } from '../test/support/fvm/chain.ts';
import { expect, expectAccessible, goTo, linkTo, screenshot, test } from './support/index.ts';

test("a block re-executes in the page once a CAR brings its actors' code", async ({ page, rpc }) => {
  const { chain, source, bundle } = await actorChain();
  const { url } = await rpc(source({ code: false }));
  await page.goto(linkTo({ rpc: url, trust: chain.trust(), now: chain.now() }, `/block/${BUSY}`));
  const card = page.getByRole('region', { name: 'Execution', exact: true });
  await card.getByRole('button', { name: 'Re-execute' }).click();
  await expect(card).toContainText('code-missing');

  const file = card.getByLabel('A CAR with the missing blocks');
  await file.setInputFiles({ name: 'notes.txt', mimeType: 'text/plain', buffer: Buffer.from('no CAR') });
  await expect(card).toContainText('notes.txt');
  await screenshot(page, 'execution-missing');
  await file.setInputFiles({ name: 'actors.car', mimeType: 'application/vnd.ipld.car', buffer: bundle });
  await expect(card.getByRole('button', { name: 'Verified: The re-execution', exact: true })).toBeVisible();
  await expect(card.getByRole('button', { name: 'Verified: The calls and logs', exact: true })).toBeVisible();
  const transactions = card.getByRole('list', { name: 'Transactions' });
  await expect(transactions.getByText('log', { exact: true })).toHaveCount(2);
  await expect(transactions).toContainText('out of gas');
  await expect(card.getByRole('list', { name: 'End of the block' })).toContainText('UpdateUtilization');
  expect(page.workers().map((worker) => worker.url())).toContainEqual(expect.stringContaining('execution.worker'));
  await screenshot(page, 'execution');
  await expectAccessible(page);
});

test('audit mode finds a mismatch, which exports as evidence', async ({ page, rpc }) => {
  const { chain, source } = await actorChain({
    lie: ({ transactions }) => Object.assign(transactions[0]!, { gasUsed: 1n }),
  });
  const now = chain.now();
  chain.tip = 3;
  const { url } = await rpc(source());
  await page.goto(linkTo({ rpc: url, trust: chain.trust(), now }, '/overview'));
  const audit = page.getByRole('region', { name: 'Audit', exact: true });
  await audit.getByLabel('Re-execute every new block').check();
  await expect(audit).toContainText('1 of 1');
  chain.tip = 8;
  await expect(audit).toContainText('5 of 6');
  await expect(audit).toContainText('the gas use of transaction 0');
  await screenshot(page, 'audit');

  await goTo(page, `/block/${BUSY}`);
  const card = page.getByRole('region', { name: 'Execution', exact: true });
  await card.getByRole('button', { name: 'Re-execute' }).click();
  await expect(card.getByRole('button', { name: 'Unverified: The calls and logs' })).toBeVisible();
  await screenshot(page, 'execution-mismatch');
  const download = page.waitForEvent('download');
  await card.getByRole('button', { name: 'Export evidence' }).click();
  const flags = ['--trust', formatTrust(chain.trust()), '--now', new Date(now).toISOString(), '--json'];
  expect((await sextant('check', await (await download).path(), ...flags)).json.reason).toBe('execution-mismatch');
});

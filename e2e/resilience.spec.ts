import { readFile } from 'node:fs/promises';
import { formatTrust } from '../src/node/client/trust.ts';
import { churn, generateChain } from '../test/support/generator.ts';
import { flipped, tampered } from '../test/support/sources.ts';
import { expect, expectAccessible, expectPhase, expectTip, goTo, linkTo, screenshot, test } from './support/index.ts';

const DAY = 86_400_000;

/** A chain whose block `until` is made about now, so that the page can run on the real clock. */
const recentChain = (height: number, until = height, spec = {}) =>
  generateChain({ height, intervalMs: 10, startTime: Date.now() - until * 10, commitHashes: false, ...spec });

const verifiedCount = (page) => page.locator('[data-stat="Headers verified"] .stat-value');

test('a fork stops the node, shows both branches and offers the evidence', async ({ page, rpc }) => {
  const chain = generateChain({ height: 30 });
  const [one, other] = [await rpc(chain.source()), await rpc(chain.fork(20, 'equivocation').source())];
  await page.goto(linkTo({ rpc: [one.url, other.url], trust: chain.trust(2), now: chain.now() }));
  await expectPhase(page, 'forked');
  await page.getByRole('link', { name: 'See both branches' }).click();
  await expect(page.getByRole('region', { name: 'One branch' })).toContainText(one.url);
  await expect(page.getByRole('region', { name: 'The other branch' })).toContainText(other.url);
  await expect(page.getByRole('table', { name: 'Validators who signed both' }).locator('tbody tr')).toHaveCount(4);
  await expectAccessible(page);
  await screenshot(page, 'fork');

  const saved = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download the evidence' }).click();
  const pieces = JSON.parse(await readFile(await (await saved).path(), 'utf8'));
  expect(pieces.map(({ type }) => type)).toEqual(Array(2).fill('tendermint/LightClientAttackEvidence'));
  await page.getByRole('button', { name: 'Broadcast it' }).click();
  await expect(page.getByText('took the evidence.')).toHaveCount(2);
  expect([other.evidence, one.evidence]).toEqual([[pieces[0]], [pieces[1]]]);

  await test.step('it outlives a reload without the witness, and nothing above it is verified', async () => {
    await page.goto(linkTo({ rpc: one.url, trust: chain.trust(2), now: chain.now() }, '/block/30'));
    await expectPhase(page, 'forked');
    await expect(page.locator('.page [data-verdict="refuted"]').first()).toBeVisible();
    await expect(page.locator('.page [data-verdict="verified"]')).toHaveCount(0);
  });
});

test('sextant serve keeps its RPCs apart as witnesses, and does without one that is down', async ({
  page,
  rpc,
  serve,
}) => {
  const chain = recentChain(30);
  const servers = [await rpc(chain.source()), await rpc(chain.source()), await rpc(chain.fork(20, 'lunatic').source())];
  servers[0].close();
  const { url, output } = await serve(
    ...servers.flatMap((one) => ['--rpc', one.url]),
    '--trust',
    formatTrust(chain.trust(2)),
  );
  await page.goto(url);
  await expectPhase(page, 'forked');
  expect(output()).toContain(`Going on without a source: ${servers[0].url}`);
});

test('a reload resumes from storage, with no source at all', async ({ page, rpc }) => {
  const chain = recentChain(60);
  const server = await rpc(chain.source());
  await page.goto(linkTo({ rpc: server.url, trust: chain.trust(2) }));
  await expect(verifiedCount(page)).toHaveText('60');
  server.close();
  await page.goto('./#/overview');
  await expectTip(page, 60);
  await expect(verifiedCount(page)).toHaveText('60');
  await expectPhase(page, 'silent');
  await expect(page.getByText('No source of the subnet answers')).toBeVisible();
  await expect(page.getByTestId('tip')).toContainText(/ago|just now/);
});

test('two tabs share one database', async ({ page, context, rpc }) => {
  const chain = recentChain(40, 90);
  const server = await rpc(chain.source());
  const tabs = [page, await context.newPage()];
  await Promise.all(tabs.map((tab) => tab.goto(linkTo({ rpc: server.url, trust: chain.trust(2) }))));
  for (const tab of tabs) await expectTip(tab, 40);
  chain.tip = 90;
  for (const tab of tabs) await expect(verifiedCount(tab)).toHaveText('90');
  for (const tab of tabs) await expect(tab.getByText('Storage.')).toHaveCount(0);
  server.close();
  await tabs[1].close();
  await page.reload();
  await expect(verifiedCount(page)).toHaveText('90');
  await goTo(page, '/networks');
  await expect(page.getByRole('table', { name: 'Saved networks' }).locator('tbody tr')).toHaveCount(1);
});

test('a frozen page wakes far behind, and catches up by skipping', async ({ page, context, rpc }) => {
  const chain = recentChain(20, 5000, { validators: churn(4, 1500) });
  const server = await rpc(chain.source());
  await page.goto(linkTo({ rpc: server.url, trust: chain.trust(2) }));
  await expectTip(page, 20);
  const devtools = await context.newCDPSession(page);
  await devtools.send('Page.setWebLifecycleState', { state: 'frozen' });
  chain.tip = 5000;
  server.calls.length = 0;
  await devtools.send('Page.setWebLifecycleState', { state: 'active' });
  await expectTip(page, 5000);
  // History is filled in from the tip down, and only once that is verified.
  const heights = () =>
    server.calls.flatMap(({ method, params }) => (method === 'commit' && params.height > 20 ? +params.height : []));
  const beforeHistory = () => heights().findIndex((height) => height > 4900 && height < 5000);
  await expect.poll(beforeHistory).toBeGreaterThan(0);
  expect(beforeHistory()).toBeLessThan(30);
});

test('a halted chain is told from silent sources, and coming online ends the wait', async ({ page, context, rpc }) => {
  const chain = generateChain({ height: 30 });
  const server = await rpc(chain.source());
  await page.goto(linkTo({ rpc: server.url, trust: chain.trust(2), now: chain.timeOf(30) + 3_600_000 }));
  await expectPhase(page, 'halted');
  await expect(page.getByTestId('tip')).toContainText('1 h ago');
  await expect(page.getByText('The subnet has halted')).toBeVisible();
  await screenshot(page, 'halted');
  await context.setOffline(true);
  await expectPhase(page, 'silent');
  await expect(page.getByText('The subnet has halted')).toHaveCount(0);
  chain.tip = 40;
  await context.setOffline(false);
  await expectTip(page, 40);
});

test('a lying primary is named, and an honest second source carries on', async ({ page, rpc }) => {
  const chain = recentChain(50);
  const lie = (reply) =>
    reply.map(({ header, commit }) => ({ header: { ...header, appHash: flipped(header.appHash) }, commit }));
  const liar = await rpc(
    tampered(chain.source(), { signedHeaders: (reply, { from }) => (from > 3 ? lie(reply) : reply) }),
  );
  const honest = await rpc(chain.source());
  await page.goto(linkTo({ rpc: [liar.url, honest.url], trust: chain.trust(2) }));
  await expectTip(page, 50);
  await expectPhase(page, 'following');
  await expect(page.getByText(`${liar.url} gave false data.`)).toBeVisible();
  await expect(page.getByRole('row', { name: liar.url }).locator('[data-verdict="refuted"]')).toBeVisible();
  await expect(page.getByRole('row', { name: honest.url })).toContainText('Answering');
  await screenshot(page, 'liar');
});

test('expired trust says so, and a new root ends it', async ({ page, rpc }) => {
  const chain = generateChain({ height: 31, intervalMs: DAY, startTime: Date.now() - 30 * DAY });
  const server = await rpc(chain.source());
  await page.goto(linkTo({ rpc: server.url, trust: chain.trust(2) }));
  await expectPhase(page, 'expired');
  await expect(page.getByText('Trust in the subnet has expired')).toBeVisible();
  await expect(page.locator('[data-verdict="verified"]')).toHaveCount(0);
  await screenshot(page, 'expired');
  await page.getByRole('link', { name: 'Give a new trust root' }).click();
  await page.getByRole('button', { name: 'Fetch the latest header' }).click();
  await page.getByRole('button', { name: 'Trust this block' }).click();
  await page.getByRole('button', { name: /^(Save and c|C)onnect$/ }).click();
  await expectTip(page, 31);
  await expectPhase(page, 'following');
});

test('denied storage is said, and the page works on', async ({ page, rpc }) => {
  await page.addInitScript(() => {
    const deny = () => {
      throw new DOMException('denied', 'SecurityError');
    };
    IDBFactory.prototype.open = deny;
    Object.defineProperty(window, 'localStorage', { get: deny });
  });
  const chain = recentChain(10);
  await page.goto(linkTo({ rpc: (await rpc(chain.source())).url, trust: chain.trust(2) }));
  await expectTip(page, 10);
  await expect(page.getByText('does not let this page use storage')).toBeVisible();
});

import { upperHex } from '../src/core/bytes.ts';
import { formatTrust } from '../src/node/client/trust.ts';
import { DEMO_NOW, demoInfo } from '../test/support/demo.ts';
import { generateChain } from '../test/support/generator.ts';
import { expect, expectAccessible, expectPhase, expectTip, goTo, linkTo, screenshot, test } from './support/index.ts';

const chainOf = (chainId: string, spec = {}) =>
  generateChain({ chainId, height: 20, startTime: Date.now() - 20_000, ...spec });

const rootFact = (page) => page.locator('[data-fact="Trust root"]');

test('the form takes a pasted or a fetched root, and networks can be switched', async ({ page, rpc }) => {
  const [first, second] = [chainOf('first'), chainOf('second', { height: 12 })];
  const [a, b, c] = [await rpc(first.source()), await rpc(second.source()), await rpc(second.source())];
  await page.goto('./#/connect');
  await page.getByLabel('Sources', { exact: true }).fill(` ${a.url.replace('http', 'tcp')} `);
  await page.getByLabel('Trust root').fill(upperHex(first.hash(2)));
  await page.getByRole('button', { name: 'Connect', exact: true }).click();
  await expect(page.getByText('That is a hash without its height')).toBeVisible();
  await page
    .getByLabel('Trust root')
    .fill(`trust_height = 2\r\ntrust_hash = "0x${upperHex(first.hash(2)).toLowerCase()}"`);
  await page.getByRole('button', { name: 'Connect', exact: true }).click();
  await expectTip(page, 20);
  await goTo(page, '/overview');
  await expect(rootFact(page)).toContainText('You entered it');

  await goTo(page, '/connect');
  await page.getByLabel('Name').fill('Second <b>net</b>');
  await page.getByLabel('Sources', { exact: true }).fill(`${a.url}\n${b.url}`);
  await page.getByRole('button', { name: 'Fetch the latest header' }).click();
  await expect(page.getByText('The sources disagree')).toBeVisible();
  await expect(page.getByRole('button', { name: 'Trust this block' })).toHaveCount(0);
  await page.getByLabel('Sources', { exact: true }).fill(`${b.url}, ${c.url}`);
  await page.getByRole('button', { name: 'Fetch the latest header' }).click();
  await expect(page.getByText('If they all lie now')).toBeVisible();
  await expectAccessible(page);
  await screenshot(page, 'connect');
  await page.getByRole('button', { name: 'Trust this block' }).click();
  await expect(page.getByLabel('Trust root')).toHaveValue(formatTrust(second.trust(12)));
  await page.getByRole('button', { name: 'Connect', exact: true }).click();
  await expectTip(page, 12);
  await goTo(page, '/overview');
  await expect(rootFact(page)).toContainText(`on the word of ${b.url} and ${c.url}`);

  await page.getByRole('link', { name: 'Second <b>net</b>' }).click();
  await expect(page.getByRole('row')).toHaveCount(3);
  await screenshot(page, 'networks');
  await page.getByRole('row', { name: 'Chain first' }).getByRole('button', { name: 'Open' }).click();
  await expectTip(page, 20);
  await goTo(page, '/networks');
  page.once('dialog', (dialog) => dialog.accept());
  await page.getByRole('row', { name: 'Second' }).getByRole('button', { name: 'Forget' }).click();
  await expect(page.getByRole('row')).toHaveCount(2);
});

test('a link never silently replaces a saved root', async ({ page, rpc }) => {
  const real = chainOf('shared-id');
  const forged = chainOf('shared-id', { height: 15, validators: () => [7, 8, 9] });
  const [honest, attacker] = [await rpc(real.source()), await rpc(forged.source())];
  await page.goto(linkTo({ rpc: honest.url, trust: real.trust(2) }));
  await expect(page.getByText('A trust root came from this link')).toBeVisible();

  const forgedLink = linkTo({ rpc: attacker.url, trust: forged.trust(2) });
  await page.goto(forgedLink);
  await expect(page.getByRole('heading', { name: 'This link has another trust root' })).toBeVisible();
  await expect(page.getByTestId('tip')).toHaveCount(0);
  await screenshot(page, 'conflict');
  await page.getByRole('button', { name: 'Open it once' }).click();
  await expectTip(page, 15);
  await page.goto('./');
  await expectTip(page, 20);

  await page.goto(linkTo({ rpc: attacker.url, trust: real.trust(2), 'trusting-period': '1000d' }));
  await expect(page.getByRole('heading', { name: 'This link changes how long trust lasts' })).toBeVisible();
  await page.getByRole('button', { name: 'Keep the saved one' }).click();
  await expectTip(page, 20);

  await page.goto(forgedLink);
  await page.getByRole('button', { name: 'Replace the saved one' }).click();
  await expectTip(page, 15);
  await goTo(page, '/networks');
  await expect(page.getByRole('row')).toHaveCount(2);
});

test('the checklist tells causes apart, and gives the fix', async ({ page, rpc, site }) => {
  const chain = chainOf('wanted');
  const noMethod = () => Promise.reject({ code: -32601, message: 'Method not found' });
  const servers = {
    reachable: await rpc(chain.source()),
    cors: await rpc(chain.source(), { cors: false }),
    cometbft: await rpc(chain.source(), { tamper: noMethod }),
    chain: await rpc(chainOf('another').source()),
  };
  const good = await rpc(chain.source());
  servers.reachable.close();
  await page.goto('./#/connect');
  await page
    .getByLabel('Sources', { exact: true })
    .fill([...Object.values(servers), good].map(({ url }) => url).join('\n'));
  await page.getByLabel('Trust root').fill(formatTrust(chain.trust(2)));
  await page.getByRole('button', { name: 'Check the connection' }).click();
  const listFor = ({ url }) => page.getByRole('region', { name: `Checklist for ${url}` });
  for (const [check, server] of Object.entries(servers)) {
    await expect(listFor(server).locator('[data-failed]')).toHaveAttribute('data-failed', check);
  }
  await expect(listFor(servers.cors)).toContainText(`cors_allowed_origins = ["${new URL(site).origin}"]`);
  await expect(listFor(servers.cors)).toContainText(`sextant serve --rpc ${servers.cors.url} --trust 2:`);
  await expect(listFor(servers.cometbft)).toContainText('http://127.0.0.1:26657');
  await expect(listFor(good).getByRole('listitem')).toHaveCount(5);
  await expect(listFor(good).locator('[data-failed]')).toHaveCount(0);

  await page.goto(linkTo({ rpc: servers.cors.url, trust: chain.trust(2) }));
  await expectPhase(page, 'silent');
  await expect(listFor(servers.cors)).toContainText('sends no CORS headers');
  await screenshot(page, 'cors');
});

test('a bad link gets one clear sentence', async ({ page, demoRpc }) => {
  const { link, url } = await demoRpc('alpha');
  await page.goto(linkTo({ ...link, trust: '2:ABC' }));
  await expect(page.getByRole('alert')).toContainText('The trust hash must have 64 hex digits, but has 3.');
  await page.goto(linkTo({ ...link, trust: `2:${'0'.repeat(64)}` }));
  await expectPhase(page, 'failed');
  await expect(page.getByRole('alert').first()).toContainText(/trust/);
  await screenshot(page, 'wrong-hash');
  await page.goto(linkTo({ ...link, trust: '1:032A37564F93C5B6B387BB96CA40D57DFCEA7A9912EC01EB1D1FAD95AAD6BEE3' }));
  await expectPhase(page, 'expired');
  await expect(page.getByRole('alert').first()).toContainText('1970');
  await page.evaluate(() => localStorage.clear());
  await page.goto(linkTo({ rpc: url }));
  await expect(page.getByText('The link does not give a trust root')).toBeVisible();
  await expect(page.getByLabel('Sources', { exact: true })).toHaveValue(url);
});

test('the parent vouches for a subnet that has no root of its own', async ({ page, demoRpc }) => {
  const [alpha, root] = [await demoRpc('alpha'), await demoRpc('root')];
  const parent = { 'parent-rpc': root.url, 'parent-trust': demoInfo('root').trust };
  await page.goto(linkTo({ rpc: alpha.url, subnet: demoInfo('alpha').subnetId, now: DEMO_NOW, ...parent }));
  await expectTip(page, 264);
  await expect(rootFact(page)).toContainText("proven from the parent's state");
});

/** Finding one's way: slips in a search, Back, the sidebar, validators, proxies, and writing through a wallet. */
import type { Page } from '@playwright/test';
import { ethHex, parseHex } from '../src/core/bytes.ts';
import { abiCodec } from '../src/core/ipc/abi.ts';
import { FVM_ADDRESS_TYPE, fvmAddressOf } from '../src/core/ipc/envelope.ts';
import { ROUGH_NOW, roughExpected, roughInfo, roughManifest, roughSource } from '../test/support/rough.ts';
import { expect, expectAccessible, goTo, linkTo, openDemo, screenshot, settled, test } from './support/index.ts';

const { accounts, contracts, gateway, transactions } = roughManifest;
const MISTYPED = accounts.ada.replace(/4$/, '5');

async function look(page: Page, name: string) {
  await settled(page);
  await screenshot(page, `views-${name}`);
}

function release(to: string) {
  const codec = abiCodec<[object]>(FVM_ADDRESS_TYPE);
  return (
    ethHex(codec.signatureHash('release').subarray(0, 4)) + ethHex(codec.encode([fvmAddressOf(parseHex(to))])).slice(2)
  );
}

test('Back returns to the same rows and place, and a validator has one name', async ({ page }) => {
  await page.setViewportSize({ width: 1200, height: 500 });
  await openDemo(page, '/blocks', { at: 150 });
  const nav = page.getByRole('navigation', { name: 'Main' });
  await expect(nav.getByRole('link', { name: 'Gas' })).toBeHidden();
  const row = page.locator('tr[data-height="133"]');
  await expect(row.getByRole('link', { name: /^0x/ })).toBeVisible();
  await settled(page);
  await row.getByRole('link', { name: '133' }).scrollIntoViewIfNeeded();
  // A notice above the list may come or go until the very click.
  await page.evaluate(() => addEventListener('click', () => Object.assign(window, { place: scrollY }), true));
  await row.getByRole('link', { name: '133' }).click();
  const place = await page.evaluate<number>('place');
  expect(place).toBeGreaterThan(100);
  await page.getByLabel('Jump to').selectOption('The end');
  await expect(page.getByTestId('tip')).toHaveAttribute('data-height', '264');
  await expect(page.getByRole('link', { name: /The relayer has stopped/ })).toBeVisible();
  await settled(page);
  await page.goBack();
  await expect(page.locator('tbody tr').first()).toHaveAttribute('data-height', '150');
  await expect.poll(async () => Math.abs((await page.evaluate(() => scrollY)) - place)).toBeLessThan(40);

  await page.setViewportSize({ width: 1280, height: 800 });
  await nav.getByRole('link', { name: 'Validators' }).click();
  const changes = page.getByRole('table', { name: 'Changes of the set' });
  await expect(changes.getByRole('row', { name: /^222/ })).toContainText(/0xe4c3d0.*leaves/);
  await page.getByLabel('Up to block').fill('180');
  await page.getByLabel('Up to block').press('Enter');
  await expect(page.getByRole('table', { name: 'Validators' }).getByRole('row', { name: /0xa432cd/ })).toContainText(
    'Uptime 0%',
  );
  await look(page, 'validators');

  await nav.getByText('More').click();
  await nav.getByRole('link', { name: 'Checkpoints' }).click();
  await expect(page.locator('tr[data-height="260"]')).toContainText('Checkpointed');
  await expect(page.locator('tr[data-height="200"]')).toContainText('Parent-final');
  await look(page, 'checkpoints');
});

test('slips are caught, proxies resolved, and a call is tried before a wallet gets it', async ({ page, rpc }) => {
  await page.addInitScript((account) => {
    const answers: any = {
      eth_requestAccounts: [account],
      eth_chainId: '0x1069',
      eth_sendTransaction: `0x${'ab'.repeat(32)}`,
    };
    const request = async (call: any) => {
      Object.assign(window, { [call.method]: call.params });
      return answers[call.method];
    };
    Object.assign(window, { ethereum: { request } });
    localStorage.setItem('sextant.request-budget', '60000');
  }, accounts.ada);
  const [gamma, root] = [await rpc(await roughSource('gamma')), await rpc(await roughSource('root'))];
  const link = {
    rpc: gamma.url,
    trust: roughInfo('gamma').trust,
    'parent-rpc': root.url,
    'parent-trust': roughInfo('root').trust,
    now: ROUGH_NOW,
  };
  const main = page.getByRole('main');
  await page.goto(linkTo(link, `/search?q=ethereum:${MISTYPED}@1`));
  await expect(main).toContainText(/fails its checksum.*That link is for chain 1, and this is chain 4201/);
  await look(page, 'search');

  const deposit = transactions.find(({ what }: any) => what.startsWith('deposit of 250.5')).hash;
  await goTo(page, `/search?q=Transaction Hash: ${deposit}`);
  await expect(main).toContainText("It is in the parent's block 58");
  await page.getByRole('link', { name: 'Track what it sent' }).click();
  await expect(page.locator('[data-journey]')).toContainText('the parent → this subnet');

  await goTo(page, '/search?q=berths');
  await expect(page.getByRole('table', { name: 'Tokens' })).toContainText('ERC-721');

  await goTo(page, '/send?tab=wallet');
  await page.getByLabel('Recipient').fill(MISTYPED);
  await page.getByRole('button', { name: 'Send with' }).click();
  await expect(page.getByRole('alert')).toContainText('fails its checksum');
  await page.getByLabel('Recipient').fill(gateway);
  await page.getByLabel('Amount in').fill('1');
  await page.getByLabel('Data').fill(release(accounts.gus));
  await expect(main).toContainText(/It would fail on the other chain.*An account gets no refund.*all the same/);
  await look(page, 'send');

  await goTo(page, `/address/${gateway}?tab=code`);
  await expect(page.locator('[data-fact=Facets]')).toContainText('GatewayManagerFacet');
  await look(page, 'diamond');
  await goTo(page, `/address/${contracts['gamma Front']}?tab=read`);
  await expect(main).toContainText('Its EIP-1967 slot names the implementation 0x3c82c8');
  await goTo(page, `/address/${contracts['gamma Clone']}?tab=code`);
  const artifact = JSON.stringify({ deployedBytecode: roughExpected.gamma.contracts.Clone.code });
  await page
    .getByLabel('Source or build')
    .setInputFiles({ name: 'Clone.json', mimeType: 'application/json', buffer: Buffer.from(artifact) });
  await expect(main).toContainText('Partial match: Clone');
  await look(page, 'build');
  await goTo(page, '/block/53');
  await expect(page.getByRole('table', { name: 'Transactions' })).toContainText('100,000,000,000');
  await look(page, 'block');

  await goTo(page, `/address/${contracts['gamma Dollar']}?tab=write`);
  await page.getByLabel('Function').selectOption('transfer(address,uint256)');
  await page.getByLabel('to (address)').fill(accounts.ben);
  const simulation = page.getByRole('region', { name: 'Simulation' });
  for (const [amount, verdict] of [
    ['1'.repeat(30), 'It would fail'],
    ['5', 'It would succeed'],
  ] as const) {
    await page.getByLabel('value (uint256)').fill(amount);
    await expect(simulation).toBeHidden();
    await page.getByRole('button', { name: 'Simulate' }).click();
    await expect(simulation).toContainText(verdict);
  }
  await expect(simulation).toContainText(/Moves 0\.000005\sDKD \(token Dock Dollar.* to 0xbb9a/);
  await look(page, 'write');
  await expectAccessible(page);
  expect(await page.evaluate(() => 'eth_sendTransaction' in window)).toBe(false);
  await page.getByRole('button', { name: 'Send with Browser wallet', exact: true }).click();
  await expect(page).toHaveURL(/#\/tx\/0xabab/);
  const data = `0xa9059cbb${accounts.ben.slice(2).toLowerCase().padStart(64, '0')}${'5'.padStart(64, '0')}`;
  expect(await page.evaluate(() => (window as any).eth_sendTransaction)).toMatchObject([
    { to: contracts['gamma Dollar'], data, value: '0x0' },
  ]);
});

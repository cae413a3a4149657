import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { ethHex, upperHex } from '../src/core/bytes.ts';
import { transactionHash } from '../src/core/cometbft/hashes.ts';
import { fromRawEthTransaction } from '../src/core/ipc/raw-transaction.ts';
import { demoInfo, demoNode } from '../test/support/demo.ts';
import {
  ADA,
  GENESIS,
  OWNER,
  PUBLIC_KEY,
  SAMPLE_ABI,
  SECRET,
  savedForms,
  signer,
  signRaw,
  TOKEN,
  TX,
} from '../test/support/explorer.ts';
import { generateChain } from '../test/support/generator.ts';
import {
  expect,
  expectAccessible,
  expectTip,
  goTo,
  linkTo,
  openDemo,
  screenshot,
  settled,
  test,
} from './support/index.ts';

const fact = (page: Page, label: string) => page.locator(`[data-fact="${label}"] > dd`).first();
const stat = (page: Page, label: string) => page.locator(`[data-stat="${label}"]`);
const tab = (page: Page, name: string) => page.getByRole('tab', { name, exact: true }).first().click();
const pageVerdict = (page: Page) => page.locator('.page-head [data-verdict]');
const file = (name: string, content: string | Buffer) => ({
  name,
  mimeType: 'application/json',
  buffer: Buffer.from(content),
});

async function shoot(page: Page, name: string) {
  await settled(page);
  await screenshot(page, `explorer-${name}`);
}

async function download(page: Page, button: RegExp) {
  const [saved] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: button }).click(),
  ]);
  return readFileSync(await saved.path(), 'utf8');
}

test('the search box, the state, gas, keys and genesis files', async ({ page }) => {
  await test.step('one search box, opened by its key, finds every kind of thing', async () => {
    const node = await demoNode('alpha');
    const block = (await node.lightBlock(264)).value;
    await openDemo(page, '/keys');
    await expect(page.getByRole('searchbox', { name: 'Search', exact: true })).toBeVisible();
    await page.keyboard.press('/');
    await page.keyboard.insertText(TX.tokenTransfer.toUpperCase());
    await page.keyboard.press('Enter');
    await expect.poll(() => new URL(page.url()).hash).toBe(`#/tx/${TX.tokenTransfer}?height=49`);
    await goTo(page, `/search?q=${upperHex(block.validators[0].address)}`);
    await expect(stat(page, 'Type')).toContainText(/account|Placeholder/);
    await goTo(page, `/search?q=${demoInfo('alpha').subnetId}`);
    await expect(fact(page, 'Relation')).toHaveText('It is the chain that you are following.');
    await shoot(page, 'subnet');
    await goTo(page, `/search?q=${'ab'.repeat(32)}`);
    await expect(page.getByText('No source knows a block or a transaction')).toBeVisible();
    await goTo(page, `/search?q=${TX.legacy.slice(0, -1)}`);
    await expect(page.getByRole('alert')).toContainText('63 hex digits');
    await shoot(page, 'search');
  });
  await test.step('the state is browsed by hashes and compared, and the base fee is recomputed', async () => {
    await goTo(page, '/state?height=49');
    await page.locator('.cbor a').first().click();
    await expect(page).toHaveURL(/path=0$/);
    await expect(page.getByRole('button', { name: 'Verified: IPLD block' })).toBeVisible();
    await shoot(page, 'state');
    // The same block, reached by its CID alone, is tied to no header.
    await goTo(page, `/ipld/${await fact(page, 'CID').innerText()}`);
    await expect(pageVerdict(page)).toHaveAttribute('data-verdict', 'unverified');
    await pageVerdict(page).click();
    await expect(page.getByRole('dialog')).toContainText('cid-not-anchored');
    await page.keyboard.press('Escape');

    await goTo(page, '/state?tab=actors');
    await expect(page.getByRole('table', { name: 'Actors' })).toContainText('Gateway');
    await shoot(page, 'actors');
    await goTo(page, '/state?tab=diff&to=49');
    await expect(page.getByRole('table', { name: 'Changed slots of actor 121' }).locator('tbody tr')).toHaveCount(2);
    await shoot(page, 'diff');
    await expectAccessible(page);

    await goTo(page, '/gas?to=160');
    await expect(page.getByTestId('base-fee-check')).toContainText('agrees for 60 blocks, 101 to 160');
    await expect(page.locator('.chart svg').first()).toBeVisible();
    await shoot(page, 'gas');
  });
  await test.step('keys and genesis files are read on the device', async () => {
    await goTo(page, '/keys');
    await page.getByLabel('Public key or address').fill(Buffer.from(PUBLIC_KEY).toString('base64'));
    await expect(fact(page, 'With checksum (EIP-55)')).toHaveText(signer.address);
    await shoot(page, 'keys');
    await page.getByLabel('Public key or address').fill(ethHex(SECRET));
    await expect(page.getByRole('alert')).toContainText('private key');
    expect(new URL(page.url()).hash).toBe('#/keys');

    await goTo(page, '/genesis');
    await page.getByLabel('Genesis file').setInputFiles(file('genesis.json', savedForms(GENESIS).bom));
    await expect(fact(page, 'Checkpoint period')).toHaveText('10 blocks');
    await expect(page.getByRole('table', { name: 'Accounts' })).toContainText('123.456789012345678901');
    await expect(page.getByRole('table', { name: 'Validators' })).toContainText('1,501');
    await shoot(page, 'genesis');
    await expectAccessible(page);
    await page
      .getByRole('main')
      .getByRole('button', { name: /Unverified/ })
      .first()
      .click();
    await expect(page.getByRole('dialog')).toContainText('genesis-file');
    await page.keyboard.press('Escape');
    await page
      .getByLabel('Genesis file')
      .setInputFiles(file('bad.json', JSON.stringify({ ...GENESIS, base_fee: '1.5' })));
    await expect(page.getByRole('alert')).toContainText('bad.json: base_fee must be a whole number of atto.');
  });
});

test('a block leads to its transactions, which decode with an added ABI', async ({ page }) => {
  await openDemo(page, '/block/57');
  await expect(page.getByRole('table', { name: 'Transactions' }).getByText('Success')).toHaveCount(4);
  await expect(fact(page, 'Base fee').locator('[data-verdict=verified]')).toBeVisible();
  await shoot(page, 'block');
  const csv = (await download(page, /as CSV/)).trim().split('\r\n');
  expect(csv).toHaveLength(5);
  expect(csv[1]).toMatch(/^57,0,.*,0,\d+,verified,0x074b5bc4\w+,true,Call 0x1003e2d2,0,0\.000010014,FIL$/);

  await goTo(page, `/tx/${TX.htmlReason}`);
  await expect(page.getByTestId('revert-reason')).toHaveText('<b>closed</b> for the night');
  await expect(page.locator('main b')).toHaveCount(0);
  await expect(page.getByText('No ABI explains')).toBeVisible();
  await expect(fact(page, 'Signature').locator('[data-verdict=verified]')).toBeVisible();
  await shoot(page, 'reverted');

  await goTo(page, '/abis');
  await page
    .getByLabel('ABI files')
    .setInputFiles([
      file('sample.abi.json', savedForms(JSON.parse(SAMPLE_ABI)).utf16le),
      file('broken.json', '[\n{"type": "function",}]'),
    ]);
  await expect(page.getByText('Added Beacon, Counter')).toBeVisible();
  await expect(page.getByRole('alert')).toContainText(/broken.json is not valid JSON.*line 2/);
  await page.getByRole('button', { name: 'Remove Router' }).click();
  await page.getByRole('button', { name: "Add those of the demo's contracts" }).click();
  await expect(page.getByRole('button', { name: 'Remove Router' })).toBeVisible();
  await page.getByLabel('Address', { exact: true }).fill(ADA.toUpperCase());
  await page.getByLabel('Label', { exact: true }).fill('<i>Ada');
  await page.getByRole('button', { name: 'Add label' }).click();
  await shoot(page, 'abis');

  await goTo(page, `/tx/${TX.customError}`);
  await page.reload();
  await expect(page.getByTestId('revert-reason')).toContainText('Short(has: ');
  await goTo(page, `/tx/${TX.nestedCalls}`);
  await expect(fact(page, 'Action')).toHaveText('payAll()');
  await shoot(page, 'call');
  await goTo(page, `/tx/${TX.tokenTransfer}`);
  await tab(page, 'Logs');
  await expect(page.getByRole('list', { name: 'Logs' })).toContainText(/Transfer.*<i>Ada.*5000000000000000000000/);
  await expect(page.getByRole('button', { name: 'Verified: Logs' })).toBeVisible();
  await shoot(page, 'logs');
  await tab(page, 'Replay');
  await shoot(page, 'replay');
  await tab(page, 'Fee');
  await expect(fact(page, 'Gas used')).toContainText('5,280,297');
  await expect(fact(page, 'Fee paid').locator('[data-verdict=verified]')).toBeVisible();
  await shoot(page, 'fee');
  await goTo(page, `/tx/${TX.release}`);
  await expect(fact(page, 'Action')).toHaveText('release()');
  await shoot(page, 'release');
  await tab(page, 'Raw');
  await shoot(page, 'raw');
});

test('a source that alters a result or a log is refuted, and its version is not shown', async ({ page, demoRpc }) => {
  const { link } = await demoRpc('alpha', {
    tamper: (method, _params, result) => {
      if (method === 'block_results' && result.height === '68') result.txs_results[0].code = 0;
      if (method === 'block_results' && result.height === '49')
        result.txs_results[1].events[0].attributes.at(-1).value = 'ff'.repeat(32);
      return result;
    },
  });
  await page.goto(linkTo(link, `/tx/${TX.htmlReason}`));
  await expect(fact(page, 'Result').locator('[data-verdict=refuted]')).toBeVisible();
  await expect(fact(page, 'Result')).not.toContainText('Success');
  await goTo(page, `/tx/${TX.tokenTransfer}?tab=logs`);
  await expect(page.getByRole('button', { name: 'Refuted: Logs' })).toBeVisible();
  await expect(page.getByRole('list', { name: 'Logs' })).toHaveCount(0);
});

test('an account shows its forms, history, storage and code at any height', async ({ page }) => {
  await openDemo(page, '/address/f0121');
  await expect(stat(page, 'Type')).toContainText('EVM contract');
  await expect(fact(page, 'Ethereum')).toHaveText(new RegExp(TOKEN, 'i'));
  await expect(page.getByTestId('history-range')).toContainText('Blocks 164 to 263 were read');
  await page.getByRole('button', { name: 'Read older blocks' }).click();
  await expect(page.getByTestId('history-range')).toContainText('Blocks 1 to 263 were read');
  await shoot(page, 'contract');
  const rows = JSON.parse(await download(page, /history-f0121 as JSON/));
  expect(rows.map((row: any) => [row.height, row.code])).toEqual([
    [69, 33],
    [57, 0],
    [50, 0],
    [49, 0],
    [42, 0],
  ]);
  expect(rows[0]).toMatchObject({
    hash: expect.stringMatching(/^[0-9A-F]{64}$/),
    kind: 'signed',
    ethHash: rows[0].transaction,
    gasUsed: expect.any(String),
    resultVerdict: 'verified',
  });

  await tab(page, 'Storage');
  await page.getByLabel('Slot or mapping entry').fill('0[f0121]');
  await page.keyboard.press('Enter');
  await expect(page.getByText(`Contracts know the actor f0121 as ${TOKEN}`)).toBeVisible();
  await shoot(page, 'storage-actor-id');
  await page.getByLabel('Slot or mapping entry').fill(`0[${OWNER}]`);
  await page.keyboard.press('Enter');
  await page.getByLabel('After block').fill('42');
  await page.keyboard.press('Enter');
  await expect(fact(page, 'With 18 decimals')).toHaveText('1,000,000');
  await shoot(page, 'storage');
  await expectAccessible(page);
  await tab(page, 'Read');
  await shoot(page, 'read');
  await tab(page, 'Code');
  await expect(fact(page, 'Looks like')).toContainText('ERC-20');
  await shoot(page, 'code');

  await tab(page, 'Label, ABI');
  await page.getByLabel('Your label').fill('Harbour');
  await page.keyboard.press('Enter');
  await goTo(page, '/search?q=harbour');
  await expect(page).toHaveURL(new RegExp(`/address/${TOKEN}$`));
  await expect(fact(page, 'Label')).toHaveText('Harbour');

  await goTo(page, `/address/${TOKEN}?height=41`);
  await expect(stat(page, 'Type')).toContainText('Proven absent');
  await goTo(page, '/address/f1gnzz3twgcxzettyctcesd7bkdejyj4voddhanuq');
  await expect(stat(page, 'Type')).toContainText('Filecoin account');
  await shoot(page, 'account');
  await goTo(page, '/address/f1gnzz3twgcxzettyctcesd7bkdejyj4voddhanua');
  await expect(page.getByRole('alert')).toContainText('checksum');
});

test('a signed transaction is sent, and followed into a block of thousands', async ({ page, rpc }) => {
  const raw = await signRaw();
  const { bytes, eth } = fromRawEthTransaction(raw);
  const filler = Array.from({ length: 3000 }, (_, i) =>
    Uint8Array.of(0xa1, 0x63, ...Buffer.from('New'), 0x19, i >> 8, i),
  );
  const pool: Uint8Array[] = [];
  const chain = generateChain({
    height: 5,
    chainId: '4101',
    transactions: (height) => (height === 6 ? [...filler, ...pool] : []),
  });
  const source = chain.source();
  const { url } = await rpc({
    ...source,
    async get(kind, params: any, signal): Promise<any> {
      if (kind !== 'broadcastTransaction') return source.get(kind, params, signal);
      pool.push(params.bytes);
      return { code: 0, log: '' };
    },
  });
  await page.goto(linkTo({ rpc: url, trust: chain.trust(2), now: chain.now() }, '/send'));
  await page.getByLabel('Signed transaction').fill(ethHex(await signRaw({ chainId: 1 })));
  await expect(page.getByRole('alert')).toContainText('signed for chain 1, but this is chain 4101');
  await page.getByLabel('Signed transaction').fill(` ${ethHex(raw)}\n`);
  await expect(fact(page, 'Value')).toHaveText('1.5 × 10¹⁸ units');
  await shoot(page, 'send');
  await page.getByRole('button', { name: 'Send', exact: true }).click();
  await expect(page.getByText('Waiting for a block')).toBeVisible();
  expect(pool.map(ethHex)).toEqual([ethHex(bytes)]);

  chain.tip = 6;
  await expect(fact(page, 'Ethereum hash')).toHaveText(ethHex(eth.hash));
  await expect(fact(page, 'Result').locator('[data-verdict=unverified]')).toBeVisible();
  chain.tip = 7;
  await expectTip(page, 7);
  await expect(fact(page, 'Result').locator('[data-verdict=verified]')).toBeVisible();

  await goTo(page, '/block/6');
  const table = page.getByRole('table', { name: 'Transactions' });
  await expect(table).toHaveAttribute('aria-rowcount', '3002');
  expect(await table.getByRole('row').count()).toBeLessThan(60);
  await goTo(page, `/tx/${upperHex(transactionHash(filler[7]))}`);
  await expect(fact(page, 'Type')).toContainText('New');
  await expect(page.locator('.cbor')).toHaveText('New 7');
});

test('a wallet is asked to sign, and the transaction is watched up the ladder', async ({ page }) => {
  await page.addInitScript((hash) => {
    const answers: any = { eth_requestAccounts: ['0xabc'], eth_chainId: '0x1005', eth_sendTransaction: hash };
    const request = async (call: any) => {
      Object.assign(window, { [call.method]: call.params });
      return answers[call.method];
    };
    const detail = { info: { name: 'Test wallet' }, provider: { request } };
    addEventListener('eip6963:requestProvider', () =>
      dispatchEvent(new CustomEvent('eip6963:announceProvider', { detail })),
    );
  }, TX.legacyByWallet);
  await openDemo(page, '/send?tab=wallet', { at: 49 });
  await page.getByLabel('Recipient').fill('f410fdcrhof4cpg36oqfygdwbe4g6rfrnydzuko6ddua');
  await page.getByLabel('Amount in FIL').fill('0.000000000000000255');
  await shoot(page, 'wallet');
  await page.getByRole('button', { name: 'Send with Test wallet' }).click();
  await expect(fact(page, 'Ethereum hash')).toHaveText(TX.legacy);
  expect(await page.evaluate(() => (window as any).eth_sendTransaction)).toEqual([
    { from: '0xabc', to: ADA, value: '0xff', data: '0x', chainId: '0x1005' },
  ]);
  const rung = (name: string) => page.locator(`[data-rung=${name}]`).first();
  await expect(rung('committed')).toHaveAttribute('data-state', 'reached');
  await expect(rung('checkpointed')).toHaveAttribute('data-state', 'waiting');
  await shoot(page, 'climbing');
  await page.getByLabel('Jump to').selectOption('The end');
  await expect(rung('parent-final')).toHaveAttribute('data-state', 'reached');
});

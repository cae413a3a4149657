/** Checking a contract's source with the real solc, and what a compiler can reach. */
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from '@playwright/test';
import { startHost } from '../src/cli/commands/host/host.ts';
import { parseHex } from '../src/core/bytes.ts';
import { formatTrust } from '../src/node/client/trust.ts';
import { transferChain } from '../test/support/transfers.ts';
import { expect as briefly, expectAccessible, goTo, linkTo, screenshot, test } from './support/index.ts';

/** Each check starts the compiler anew, which a busy machine makes slow. */
const expect = briefly.configure({ timeout: 120_000 });
const require = createRequire(import.meta.url);
const SOLJSON = require.resolve('solc/soljson.js');
const [TILL, OLD, SUMS] = ['aa', 'bb', 'cd'].map((byte) => `0x${byte.repeat(20)}`);
const SOURCE = `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;
library Sums { function twice(uint n) external pure returns (uint) { return 2 * n; } }
contract Receipt {}
contract Till {
  uint public immutable cap;
  constructor(uint limit) { cap = limit; }
  function doubled() external view returns (uint) { return Sums.twice(cap + 1); }
  function print() external returns (Receipt) { return new Receipt(); }
}`;

const inputOf = (content: string) =>
  JSON.stringify({
    language: 'Solidity',
    sources: { 'Till.sol': { content } },
    settings: { outputSelection: { '*': { Till: ['evm.deployedBytecode'] } } },
  });
const bring = (page: Page, label: string, name: string, text: string) =>
  page.getByLabel(label, { exact: true }).setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });

/** As its constructor would leave it: with a cap of 7, and linked. */
function deployed() {
  const { object, immutableReferences } = JSON.parse(require('solc').compile(inputOf(SOURCE))).contracts['Till.sol']
    .Till.evm.deployedBytecode;
  const code = parseHex(object.replace(/__.{36}__/g, SUMS.slice(2)));
  for (const { start } of Object.values<any>(immutableReferences).flat()) code[start + 31] = 7;
  return code;
}

test("a host's source and the user's own are compiled, and compared with the proven code", { tag: '@long' }, async ({
  page,
  rpc,
}) => {
  test.setTimeout(600_000);
  const contracts = { [TILL]: deployed(), [OLD]: parseHex('5bfea164736f6c6343000817000a') };
  const { chain, source } = await transferChain({ blocks: 1, contracts });
  const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
  writeFileSync(join(folder, 'Till.json'), inputOf(SOURCE));
  const host = await startHost({
    ...{ host: '127.0.0.1', port: 0, metricsHost: '127.0.0.1', logLevel: 'error' },
    rpc: [(await rpc(source)).url],
    trust: formatTrust(chain.trust(1)),
    now: new Date(chain.now()).toISOString(),
    label: [`${TILL}=The till`],
    source: [`${TILL}=${join(folder, 'Till.json')}`],
    solc: [SOLJSON],
  } as any).finally(() => rmSync(folder, { recursive: true }));
  try {
    const result = page.getByRole('region', { name: 'Result of the comparison' });
    await page.goto(`${host.url}#/search?q=the till`);
    await page.getByRole('tab', { name: 'Code' }).click();
    await screenshot(page, 'source-offered');
    await page.getByRole('button', { name: "Check the host's source" }).click();
    await expect(result).toContainText('Exact match: Till');
    await expect(result.locator('[data-fact] dd')).toContainText([
      `0x${'7'.padStart(64, '0')}`,
      SUMS,
      /^0\.8\.\d+\+commit.* from this host/,
      createHash('sha256').update(readFileSync(SOLJSON)).digest('hex'),
    ]);
    await expect(result).toContainText(/Immutable cap.*Library Sums.*contract Receipt/s);
    await expect(result.locator('[data-verdict]')).toHaveCount(0);
    await result.getByRole('button', { name: 'Use its ABI' }).click();
    await expect(page.getByRole('table', { name: 'Functions' })).toContainText('doubled()');
    await screenshot(page, 'source-exact');
    await expectAccessible(page);

    for (const [name, content, said] of [
      ['partial', `${SOURCE} // Another comment.`, 'Partial match: Till'],
      ['other', SOURCE.replace('cap + 1', 'cap + 2'), /No match.*any of the 3 contracts.*Other settings/],
    ] as const) {
      await bring(page, 'Source or build', 'Mine.json', inputOf(content));
      await expect(result).toContainText(said);
      await screenshot(page, `source-${name}`);
    }
    await goTo(page, `/address/${OLD}?tab=code`);
    await expect(page.getByText('unless you bring a soljson.js of solc 0.8.23')).toBeVisible();
    await bring(page, 'Source or build', 'Old.json', inputOf('pragma solidity 0.8.23;'));
    await expect(result).toContainText(
      /does not compile.*names solc 0\.8\.23, and this compiler is 0\.8\.\d+.*ParserError/s,
    );
    await screenshot(page, 'source-errors');
  } finally {
    await host.close();
  }
});

test('a compiler reaches neither the network nor what the page stores, and can be stopped', async ({
  page,
  rpc,
  site,
}) => {
  const { chain, source } = await transferChain({ blocks: 1, contracts: { [TILL]: parseHex('6001') } });
  const { url } = await rpc(source);
  await page.goto(linkTo({ rpc: url, trust: chain.trust(1), now: chain.now() }, `/address/${TILL}?tab=code`));
  const main = page.getByRole('main');
  await bring(page, 'Source or build', 'Till.json', JSON.stringify({ deployedBytecode: '0x6001' }));
  await expect(main).toContainText(/Partial match: Till.*no source was compiled/);
  await bring(page, 'Source or build', 'Till.json', inputOf(SOURCE));
  await expect(main).toContainText('Now choose the compiler');

  const compiler = (body: string) => `var Module = { _solidity_compile() {}, cwrap: () => () => { ${body} } };`;
  const prying = compiler(`
    const tried = (act) => { try { act(); return 'open'; } catch { return 'shut'; } };
    const get = (url) => () => { const request = new XMLHttpRequest(); request.open('GET', url, false); request.send(); };
    const ways = [() => indexedDB.open('sextant'), () => caches.keys(), get('${url}/status'), () => importScripts('${site}service-worker.js')];
    return JSON.stringify({ errors: [{ severity: 'error', message: origin + ' ' + ways.map(tried) }] });`);
  await bring(page, 'Compiler', 'prying.js', prying);
  await expect(main).toContainText('null shut,shut,shut,shut');
  await bring(page, 'Compiler', 'broken.js', compiler('throw new Error("Out of memory")'));
  await expect(page.getByRole('alert')).toContainText(/broken\.js failed to run.*Out of memory/);
  await bring(page, 'Compiler', 'endless.js', compiler('for (;;);'));
  await expect(page.locator('iframe')).toHaveCount(1);
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expect(page.locator('iframe, [role=tabpanel] [data-loading]')).toHaveCount(0);

  // Opened by itself it has the page's origin, and so must run nothing.
  await page.goto('compiler.html');
  const answered = await page.evaluate(() => {
    let answers = 0;
    const { port1 } = new MessageChannel();
    port1.postMessage = () => void answers++;
    dispatchEvent(new MessageEvent('message', { data: {}, ports: [port1] }));
    return answers;
  });
  expect(answered).toBe(0);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { AbiRegistry } from '../../../../src/core/abi/registry.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import type { Chain } from '../../../../src/node/client/chain.ts';
import { readProfile } from '../../../../src/node/prove/explorer/accounts.ts';
import { HistoryScan } from '../../../../src/node/prove/money/history.ts';
import { toCsv } from '../../../../src/node/services/files/export.ts';
import { accountRows, entryRows } from '../../../../src/node/services/files/history-rows.ts';
import { demoNode } from '../../../support/demo.ts';
import { roughManifest, roughNode } from '../../../support/rough.ts';

const COIN: any = { kind: 'native', symbol: 'FIL', decimals: 18 };
const abis = new AbiRegistry();
const gamma = await roughNode('gamma');

async function historyOf(chain: Chain, address: string, top: number, blocks: number, limit = 100) {
  const profile = await readProfile(chain, parseAddress(address), top);
  return new HistoryScan(chain, profile.value).read(top, { blocks, limit });
}

test("an account's transactions have the rows and columns of the first release, and more columns after them", async () => {
  const released = readFileSync(new URL('../../../fixtures/released-history.csv', import.meta.url), 'utf8');
  const alpha = await demoNode('alpha');
  const lines = toCsv(await accountRows(alpha, await historyOf(alpha, 'f0121', 70, 70), COIN, abis)).split('\r\n');
  expect(lines.map((line) => line.split(',').slice(0, 13).join())).toEqual(released.split(/\r?\n/));
  expect(lines[0]).toMatch(/,transaction,executed,method,value,fee,unit,direction,list$/);
  expect(lines[4]).toMatch(/,verified,0x071a2291\w+,true,transfer\(\),0,0\.0000\d+,FIL,in,/);
});

test('they include a copy that a block turned away, which is no entry', async () => {
  const history = await historyOf(gamma, roughManifest.accounts.cyd, 94, 2, 2);
  const rows = await accountRows(gamma, history, COIN, abis);
  expect(rows.map(({ height, executed, valueAtto }) => [height, executed, valueAtto])).toEqual([
    [94, true, 1_000_000n],
    [93, true, 1_000_000n],
    [93, false, 1_000_000n],
  ]);
  expect(entryRows(history, COIN, abis).map(({ height }) => height)).toEqual([94, 93]);
  expect(rows[0].list).toBe('Partial: read blocks 93 to 94. Nothing under block 93 is listed.');
});

test("entries have the page's hash and whole amounts, and a token is no coin", async () => {
  const { hash } = roughManifest.transactions.find((one) => one.chain === 'gamma' && one.what === 'ERC-20 transfer');
  expect(entryRows(await historyOf(gamma, roughManifest.accounts.ben, 41, 1, 1), COIN, abis)).toMatchObject([
    { hash, kind: 'token', direction: 'in', amount: '12.345678', unit: 'DKD (token)', smallestUnits: '12345678' },
  ]);
});

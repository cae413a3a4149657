/** Answers that are true, and would mislead without their question or a remark. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { AbiRegistry, formatDecoded } from '../../../../src/core/abi/registry.ts';
import { parseHex } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { maskedId } from '../../../../src/core/replay/ledger.ts';
import { readSlotPath } from '../../../../src/node/prove/explorer/accounts.ts';
import { readAccount } from '../../../../src/node/prove/reads/state.ts';
import { EthereumApi } from '../../../../src/node/services/provider/ethereum-api.ts';
import { sextant } from '../../../support/cli.ts';
import { ROUGH_NOW, roughInfo, roughManifest, roughNode, roughRpc, roughSource } from '../../../support/rough.ts';
import { serveRpc } from '../../../support/rpc-server.ts';
import { tampered } from '../../../support/sources.ts';

const [gamma, honest] = [await roughNode('gamma'), await roughSource('gamma')];
const hashOf = (what: string): string =>
  roughManifest.transactions.find((one) => one.chain === 'gamma' && one.what === what).hash;
const TWICE = hashOf('the same bytes, included again');
const DOLLAR = roughManifest.contracts['gamma Dollar'];
const ADA = roughManifest.accounts.ada.toLowerCase();

const server = await serveRpc(honest);
const pointsAtTheCopy = await serveRpc(tampered(honest, { findTransaction: () => ({ height: 93, index: 1 }) }));
const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
afterAll(async () => {
  await Promise.all([server.close(), pointsAtTheCopy.close()]);
  rmSync(folder, { recursive: true });
});
const trust = ['--trust', roughInfo('gamma').trust, '--now', ROUGH_NOW];
const run = (...args: string[]) => sextant(...args, '--rpc', server.url, ...trust);
const balanceOf = (address: string) => `0x70a08231${address.slice(2).padStart(64, '0')}`;

describe('`check` states the question', () => {
  const file = join(folder, 'question.car');

  test('of a call', async () => {
    await run('call', DOLLAR.toUpperCase(), balanceOf(ADA), '--from', ADA, '--height', '50', '--export', file);
    const question = { to: DOLLAR, from: ADA, data: balanceOf(ADA), height: 50 };
    expect((await sextant('check', file, ...trust, '--json')).json).toMatchObject(question);
    const { stdout } = await sextant('check', file, ...trust);
    for (const part of Object.values(question)) expect(stdout).toContain(String(part));
  });

  test('of a trace', async () => {
    const hash = hashOf('call through the proxy, after its upgrade');
    await run('trace', hash, '--tracer', 'callTracer', '--config', '{"onlyTopCall":true}', '--export', file);
    expect((await sextant('check', file, ...trust)).stdout).toMatch(
      new RegExp(`${hash}\\s+tracer +callTracer {"onlyTopCall":true`),
    );
  });
});

describe('a copy that its block turned away', () => {
  test('is marked as not run, in `tx` and in `block`', async () => {
    expect((await run('tx', TWICE, '--height', '93', '--json')).json).toMatchObject({ executed: false, code: 2 });
    expect((await run('tx', TWICE, '--height', '93')).stdout).toContain('block 93: not run');
    expect((await run('tx', TWICE, '--json')).json).toMatchObject({
      verdict: 'verified',
      height: 94,
      executed: true,
      code: 0,
    });
    const { transactions } = (await run('block', '93', '--json')).json;
    expect(transactions.map(({ executed }) => executed)).toEqual([undefined, false, undefined]);
  });

  test("is not verified as the transaction's fate where a source chose it", async () => {
    const { json } = await sextant('tx', TWICE, '--rpc', pointsAtTheCopy.url, ...trust, '--json');
    expect(json).toMatchObject({ verdict: 'unverified', reason: 'not-executed', height: 93, executed: false });
  });

  test("is no failure among a block's receipts", async () => {
    const receipts = (allowUnverified: boolean): Promise<any> =>
      new EthereumApi(gamma, { allowUnverified }).connect({ signal: new AbortController().signal })(
        'eth_getBlockReceipts',
        [93],
      );
    await expect(receipts(false)).rejects.toMatchObject({ data: { verdict: 'unverified', reason: 'not-executed' } });
    expect((await receipts(true)).map(({ executed }) => executed)).toEqual([false, undefined]);
  });
});

test('with a parent, an amount is in the coin of the subnet', async ({ onTestFinished }) => {
  const root = await roughRpc('root');
  onTestFinished(root.close);
  const parent = ['--parent-rpc', root.url, '--parent-trust', roughInfo('root').trust];
  const { json } = await run('account', roughManifest.accounts.fay, ...parent, '--json');
  expect(json).toMatchObject({ balance: '99000000', coin: { decimals: 6 } });
  expect((await run('account', roughManifest.accounts.fay)).stdout).toContain('balance  99,000,000 units');
  expect((await run('tx', hashOf('release of 75.25 dollars to ben'), ...parent)).stdout).toContain(
    `75.25 ${json.coin.symbol}`,
  );
});

describe('`tx`', () => {
  test.each([
    ['ERC-721 transfer', /transferFrom\(.* tokenId: \d+\) \(by the ABI ERC-721\)/],
    ['ERC-721 approval', /approve\(approved: .* tokenId: \d+\) \(by the ABI ERC-721\)/],
    ['ERC-20 transfer by a spender', /transferFrom\(.* value: \d+\) \(by the ABI ERC-20\)/],
    ['proxy upgrade', /call +0x\w{8}, which no known ABI explains.*\n +input +0x\w{72}/],
    ['deploy Purse', /call +a deployment, with \d+ bytes/],
  ])('says what this is: %s', async (what, line) => {
    expect((await run('tx', hashOf(what))).stdout).toMatch(line);
  });

  test('shows no call for a plain transfer', async () => {
    expect((await run('tx', TWICE)).stdout).not.toMatch(/^ +(call|input) /m);
  });

  test('names both token standards where nothing tells them apart', () => {
    const decoded = new AbiRegistry().decodeCall(parseHex(`0x23b872dd${'00'.repeat(95)}07`))!;
    expect([decoded.abi, formatDecoded(decoded)]).toEqual([
      'ERC-20 or ERC-721',
      expect.stringContaining('value or tokenId: 7'),
    ]);
  });
});

describe('a true zero gets a warning', async () => {
  const { id } = (await readAccount(gamma, parseAddress(ADA))).value.actor!;
  const warnings = [{ reason: 'actor-id-as-address', message: expect.stringContaining(ADA) }];

  test("where an actor id is a call's argument", async () => {
    const [byId, byAddress] = [
      await run('call', DOLLAR, balanceOf(maskedId(id)), '--json'),
      await run('call', DOLLAR, balanceOf(ADA), '--json'),
    ];
    expect(byId).toMatchObject({
      stderr: expect.stringContaining(`f0${id}`),
      json: { output: `0x${'00'.repeat(32)}`, warnings },
    });
    expect([BigInt(byAddress.json.output) > 0n, byAddress.json.warnings]).toEqual([true, undefined]);
  });

  test("or a mapping's key", async () => {
    const read = async (key: string) =>
      (await readSlotPath(gamma, parseAddress(DOLLAR), `0[${key}]`, 50)).value.warnings;
    expect([await read(`f0${id}`), await read(ADA), await read('f099')]).toEqual([warnings, [], []]);
  });

  test.each([
    [DOLLAR, 'does not exist after block 20'],
    [roughManifest.accounts.owner, 'is no contract'],
  ])('where no contract is at %s', async (to, message) => {
    const { stdout, stderr } = await run('call', to, '0x18160ddd', '--height', '20');
    expect([stdout, stderr]).toEqual([
      expect.stringContaining('The call runs no code'),
      expect.stringContaining(message),
    ]);
    expect((await run('call', to, '0x', '--height', '20', '--json')).json.warnings).toMatchObject([
      { reason: 'no-contract' },
    ]);
  });
});

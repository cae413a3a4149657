/** Mistakes that people make when they search and send. */
import { expect, onTestFinished, test } from 'vitest';
import { ethHex, parseHex } from '../../../../src/core/bytes.ts';
import { checksumWarnings } from '../../../../src/core/fvm/checksum.ts';
import { rpcSource } from '../../../../src/node/client/sources/rpc/source.ts';
import { findHash } from '../../../../src/node/prove/explorer/search.ts';
import { findObstacles, prepareTransaction } from '../../../../src/node/prove/explorer/send.ts';
import { sendWithWallet } from '../../../../src/node/services/wallet.ts';
import { sextant } from '../../../support/cli.ts';
import { demoNode } from '../../../support/demo.ts';
import { signRaw } from '../../../support/explorer.ts';
import { ROUGH_NOW, roughInfo, roughManifest, roughNode, roughRpc } from '../../../support/rough.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const GOOD: string = roughManifest.accounts.ada;
const MISTYPED = GOOD.replace(/4$/, '5');
const WARNED = [{ reason: 'address-checksum-wrong' }];

test('only an address in mixed case that fails EIP-55 is warned of', () => {
  const sound = [GOOD, MISTYPED.toLowerCase(), `0x${MISTYPED.slice(2).toUpperCase()}`, `${MISTYPED}${'aB'.repeat(12)}`];
  expect(checksumWarnings(...sound, undefined)).toEqual([]);
  for (const text of [MISTYPED, MISTYPED.slice(2), `ethereum:${MISTYPED}@1`, `0[${MISTYPED}][${MISTYPED}]`])
    expect(checksumWarnings(text)).toMatchObject(WARNED);
});

test('commands warn of it, and still answer', async () => {
  const rpc = await roughRpc('gamma');
  onTestFinished(() => void rpc.close());
  const flags = ['--rpc', rpc.url, '--trust', roughInfo('gamma').trust, '--now', ROUGH_NOW, '--json'];
  expect((await sextant('account', MISTYPED, ...flags)).json).toMatchObject({ exists: false, warnings: WARNED });
  expect((await sextant('account', GOOD, ...flags)).json.warnings).toBeUndefined();
  expect(await sextant('address', MISTYPED)).toMatchObject({ code: 0, stderr: expect.stringContaining('EIP-55') });
});

test('a wallet is never handed a mistyped address, and gets the gas that its own node estimates', async () => {
  const sent: any[] = [];
  const wallet = (gas: string) => ({
    async request({ method, params }: any) {
      if (method === 'eth_sendTransaction') sent.push(params[0]);
      const answers: any = { eth_requestAccounts: [GOOD], eth_chainId: '0x1005', eth_estimateGas: gas };
      return answers[method] ?? `0x${'ab'.repeat(32)}`;
    },
  });
  const pay = (to: string, gas: string) => sendWithWallet(wallet(gas), '4101', { to, value: '1', data: '' });
  await expect(pay(MISTYPED, '0x200000')).rejects.toThrow('fails its checksum');
  await pay(GOOD, '0x200000');
  await pay(GOOD, '0x5208');
  expect(sent.map(({ gas }) => gas)).toEqual(['0x200000', undefined]);
});

test("Ethereum's gas limit for a transfer is an obstacle", async () => {
  const alpha = await demoNode('alpha');
  const obstacles = async (gas: bigint) =>
    (
      await findObstacles(alpha, prepareTransaction(ethHex(await signRaw({ gas })), '4101').signed.message)
    ).value.join();
  expect(await obstacles(21_000n)).toContain('The gas limit of 21000 is too low');
  expect(await obstacles(10_000_000n)).not.toContain('gas limit');
});

test('a node without an index is named as the cause', async () => {
  const rpc = await roughRpc('gamma', {
    tamper(method) {
      if (method === 'tx_search')
        throw { code: -32603, message: 'Internal error', data: 'transaction indexing is disabled' };
    },
  });
  onTestFinished(() => void rpc.close());
  const node = await roughNode('gamma', { sources: [rpcSource(rpc.url)] });
  const { reason, message } = await failureFrom(findHash(node, parseHex('ab'.repeat(32))));
  expect(reason).toBe('not-found');
  expect(message).toMatch(/keeps no index of transactions, and the newest 64 blocks do not hold/);
});

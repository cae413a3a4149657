/** The explorer's readings against what the recorded nodes themselves answered. */
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { AbiRegistry } from '../../../../src/core/abi/registry.ts';
import { ethHex, parseHex } from '../../../../src/core/bytes.ts';
import { displayAddress } from '../../../../src/core/fvm/address.ts';
import { readBlockGas } from '../../../../src/node/prove/explorer/gas.ts';
import { judgeSender, readFee, readNodeAccount, readReceipt } from '../../../../src/node/prove/explorer/receipts.ts';
import { findTransaction, readTransactions, signedEth } from '../../../../src/node/prove/explorer/transactions.ts';
import { parseAbiFile } from '../../../../src/node/services/files/abi-file.ts';
import { type DemoName, demoNode } from '../../../support/demo.ts';
import { SAMPLE_ABI } from '../../../support/explorer.ts';
import { lacksShared, sharedJson, sharedPath } from '../../../support/shared.ts';

const abis = new AbiRegistry(parseAbiFile(SAMPLE_ABI, 'sample.abi.json'));

const recorded = (name: DemoName, method: string) =>
  gunzipSync(readFileSync(sharedPath(`data/network/${name}/eth.jsonl.gz`)))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter((line) => line.method === method && line.result);

describe.each(['root', 'alpha', 'beta'] as const)('%s', async (name) => {
  const chain = await demoNode(name);
  const tip = (await chain.tip()).value.header.height;

  test('the base fee is reproduced for every block that a header proves', { timeout: 60_000 }, async () => {
    const fees = new Set<bigint>();
    for (let height = 1; height < tip; height++) {
      const { value } = await readBlockGas(chain, height);
      expect(value.recomputed, `block ${height}`).toBe(value.nextBaseFee);
      fees.add(value.nextBaseFee);
    }
    expect([...fees]).toEqual(expect.arrayContaining([88n, 7n]));
  });

  test("every transaction is of a known kind, and every signature is its sender's", { timeout: 60_000 }, async () => {
    for (let height = 1; height <= tip; height++) {
      const { value, why } = await readTransactions(chain, height);
      for (const transaction of value) {
        const sender = judgeSender({ verdict: 'verified', value: transaction, why });
        expect(sender?.verdict ?? transaction.decoded.kind).toMatch(/^(verified|top-down)$/);
      }
    }
  });

  test.skipIf(lacksShared('data/network'))(
    'the listed transactions agree with their receipts, by either hash',
    { timeout: 60_000 },
    async () => {
      const listed = sharedJson('data/network/manifest.json').transactions.filter((entry: any) => entry.chain === name);
      const receipts = new Map(
        recorded(name, 'eth_getTransactionReceipt').map(({ params, result }) => [params[0], result]),
      );
      expect(listed.length).toBeGreaterThan(1);
      for (const { hash, height, index, status, what } of listed) {
        const { value: transaction } = await findTransaction(chain, parseHex(hash));
        expect(transaction).toMatchObject({ height, index });
        expect((await findTransaction(chain, transaction.hash)).value).toMatchObject({ height, index });

        const wanted = receipts.get(hash);
        const receipt = await readReceipt(chain, transaction);
        const { logs } = (await readNodeAccount(chain, transaction)).value;
        const { code, gasUsed, created, output } = receipt.value;
        const { message } = transaction.decoded as any;
        const fee = (await readFee(chain, height, message, receipt)).value;
        expect(
          {
            from: displayAddress(message.from),
            status: code ? 'reverted' : 'success',
            ok: code === 0,
            gasUsed,
            created: created ? ethHex(created.address) : null,
            logs: logs.map((log) => [ethHex(log.address), log.topics.map(ethHex), ethHex(log.data)]),
          },
          what,
        ).toEqual({
          from: wanted.from,
          status,
          ok: wanted.status === '0x1',
          gasUsed: BigInt(wanted.gasUsed),
          created: wanted.contractAddress,
          logs: wanted.logs.map((log: any) => [log.address, log.topics, log.data]),
        });
        expect(fee.effectiveGasPrice, what).toBe(BigInt(wanted.effectiveGasPrice));

        const { to, data } = signedEth(transaction)!;
        if (to && data.length) {
          const call = abis.decodeCall(data, to);
          expect(call, what).toBeDefined();
          if (!code) expect(abis.decodeOutput(call!, output!), what).toBeDefined();
        }
        if (code === 33) expect(abis.decodeRevert(output!), what).toBeDefined();
        for (const log of logs) expect(abis.decodeLog(log), `${what}: ${ethHex(log.topics[0])}`).toBeDefined();
      }
    },
  );
});

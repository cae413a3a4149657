/** The demo's contracts on the released EVM actor. */
import { encodeFunctionData, hexToBytes, keccak256, pad, parseAbi, toHex } from 'viem';
import { describe, expect, test } from 'vitest';
import { bytesToBigInt, ethHex } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { encodeMessage, type Message, type SignedMessage } from '../../../../src/core/ipc/chain-message.ts';
import { calldataOf } from '../../../../src/core/ipc/eth-transaction.ts';
import { parseOverrides } from '../../../../src/node/prove/execution/overrides.ts';
import { findTransaction } from '../../../../src/node/prove/explorer/transactions.ts';
import { readResults } from '../../../../src/node/prove/reads/block.ts';
import { type CallRequest, callContract } from '../../../../src/node/prove/replay/call.ts';
import { demoNode } from '../../../support/demo.ts';
import { NO_ACTORS, shelveRealActors } from '../../../support/fvm/real-actors.ts';
import { ADA, TOKEN, TX } from '../../../support/replay/sample.ts';

const feeBytes = (message: Message) =>
  1300n * BigInt(encodeMessage(message).length - encodeMessage({ ...message, gasFeeCap: 0n, gasPremium: 0n }).length);

const actors = await shelveRealActors();
if (!actors) process.stderr.write(`SKIPPED: ${NO_ACTORS}.\n`);

describe.skipIf(!actors)('on the real actors', async () => {
  const node = await demoNode('alpha');
  const call = async (request: CallRequest) => (await callContract(node, { height: 100, ...request })).value;
  const abi = parseAbi(['function balanceOf(address)']);
  const balanceOf = { to: parseAddress(TOKEN), data: hexToBytes(encodeFunctionData({ abi, args: [ADA] })) };

  test.for(['tokenTransfer', 'revertsWithReason', 'storesGasLeft'] as const)(
    '%s uses the gas that it used on the chain',
    async (name) => {
      const { height, index, decoded } = (await findTransaction(node, hexToBytes(TX[name]))).value;
      const { message } = decoded as SignedMessage;
      const { code, gasUsed } = (await readResults(node, height)).value[index]!;
      const result = await call({ ...message, data: calldataOf(message), height: height - 1, estimates: true });
      const limitWithoutFees = code ? undefined : ((gasUsed - feeBytes(message)) * 5n) / 4n;
      expect([result.gasUsed, result.gasLimit]).toEqual([gasUsed, limitWithoutFees]);
      expect(Boolean(result.revertReason)).toBe(name === 'revertsWithReason');
    },
  );

  test('init code runs though nobody is named as its sender', async () => {
    const { output } = await call({ to: undefined, data: hexToBytes('0x602a60005260206000f3') });
    expect(bytesToBigInt(output)).toBe(42n);
  });

  test('overrides change some slots, or all', async () => {
    const slots = Array.from({ length: 6 }, (_, base) => keccak256(`${pad(ADA)}${toHex(base, { size: 32 }).slice(2)}`));
    const balance = async (override: object) =>
      bytesToBigInt((await call({ ...balanceOf, overrides: parseOverrides({ [TOKEN]: override }) })).output);
    const real = await balance({});
    expect(real).toBeGreaterThan(0n);
    expect(await balance({ stateDiff: Object.fromEntries(slots.map((slot) => [slot, '0x7'])) })).toBe(7n);
    expect(await balance({ stateDiff: { '0x99': '0x7' } })).toBe(real);
    expect(await balance({ state: { '0x99': '0x7' } })).toBe(0n);
  });

  test('an address that does not exist can be given code, storage and a balance', async () => {
    const address = `0x${'12'.repeat(20)}`;
    // It returns the sum of slot 1 and its own balance.
    const override = { code: '0x60015447015f5260205ff3', state: { '0x1': '0x20' }, balance: '0x3' };
    const { output } = await call({ to: parseAddress(address), overrides: parseOverrides({ [address]: override }) });
    expect(ethHex(output)).toBe(toHex(0x23, { size: 32 }));
  });
});

import { keccak_256 } from '@noble/hashes/sha3.js';
import { Transaction, Wallet } from 'ethers';
import { CID } from 'multiformats/cid';
import { expect, test } from 'vitest';
import { bigIntToBytes, concatBytes, NO_BYTES, parseHex } from '../../../src/core/bytes.ts';
import { bigIntField, encodeCbor } from '../../../src/core/cbor.ts';
import { loadHeader, tipsetKey } from '../../../src/core/filecoin/header.ts';
import { ethereumHash, executedMessages } from '../../../src/core/filecoin/messages.ts';
import { fromEthAddress, idAddress } from '../../../src/core/fvm/address.ts';
import { openState, readActor } from '../../../src/core/fvm/state.ts';
import { METHOD_INVOKE_CONTRACT } from '../../../src/core/ipc/chain-message.ts';
import { cidOf } from '../../../src/core/ipld.ts';
import { demoSource } from '../../support/demo.ts';
import { putAmt, putHeader } from '../../support/filecoin/simulated.ts';
import { failureFrom } from '../../support/verdicts.ts';
import { Blocks } from '../fvm/support.ts';

test("a sender's nonce runs once, under whichever address, and each message gets its own receipt", async () => {
  const [source, blocks] = [await demoSource('alpha'), new Blocks()];
  const get = async (cid: CID) => blocks.map.get(`${cid}`) ?? source.get('ipld', { cid: cid.bytes });
  const state = CID.decode(await source.get('stateRoot', { height: 100 }));
  const [byId, other] = [idAddress(64), fromEthAddress(new Uint8Array(20).fill(1))];
  const byKey = (await readActor(await openState(get, state), byId))!.delegated!;
  const message = (from: Uint8Array, nonce: number, value: number) =>
    blocks.put([0, other, from, nonce, bigIntField(BigInt(value)), 1, NO_BYTES, NO_BYTES, 0, NO_BYTES]);
  const header = (bls: CID[], secp: CID[], exitCodes: number[] = []) => {
    const receipts = putAmt(
      blocks,
      exitCodes.map((code) => [code, NO_BYTES, 1]),
    );
    const messages = blocks.put([putAmt(blocks, bls), putAmt(blocks, secp)]);
    return putHeader(blocks, { parents: [], epoch: 1, state, receipts, messages, time: 0 });
  };
  const key = tipsetKey([
    header([message(byKey, 5, 1)], [message(other, 0, 2)]),
    header([message(byId, 5, 3), message(byId, 6, 4)], [message(other, 2, 5)]),
  ]);
  const executed = async (exitCodes: number[]) =>
    executedMessages(get, key, await loadHeader(get, tipsetKey([header([], [], exitCodes)])));

  expect((await executed([0, 33, 7])).map(({ message, exitCode }) => [message.value, exitCode])).toEqual([
    [1n, 0],
    [2n, 33],
    [4n, 7],
  ]);
  expect((await failureFrom(executed([0, 0, 0, 0]))).reason).toBe('unknown-format');
});

test.each([
  ['EIP-1559', { type: 2, chainId: 314, maxFeePerGas: 9, maxPriorityFeePerGas: 2 }, []],
  ['EIP-155', { type: 0, chainId: 314, gasPrice: 9 }, [2]],
  ['Homestead', { type: 0, chainId: 0, gasPrice: 9 }, [1]],
])('a delegated %s message has the hash that a wallet gives it', async (_, fields, prefix) => {
  const wallet = new Wallet(`0x${'11'.repeat(32)}`);
  const to = `0x${'22'.repeat(20)}`;
  const raw = await wallet.signTransaction({ ...fields, to, nonce: 3, value: 5, gasLimit: 1000, data: '0xabcd' });
  const { r, s, v, yParity, networkV } = Transaction.from(raw).signature!;
  const last = prefix.length ? bigIntToBytes(networkV ?? BigInt(v)) : Uint8Array.of(yParity);
  const signature = concatBytes(Uint8Array.of(3, ...prefix), parseHex(r), parseHex(s), last);
  const message = {
    version: 0n,
    to: fromEthAddress(parseHex(to)),
    from: fromEthAddress(parseHex(wallet.address)),
    nonce: 3n,
    value: 5n,
    gasLimit: 1000n,
    gasFeeCap: 9n,
    gasPremium: prefix.length ? 9n : 2n,
    method: METHOD_INVOKE_CONTRACT,
    params: encodeCbor(parseHex('abcd')),
  };
  expect(await ethereumHash({ cid: cidOf(NO_BYTES), message, signature }, async () => 314)).toEqual(
    keccak_256(parseHex(raw)),
  );
});

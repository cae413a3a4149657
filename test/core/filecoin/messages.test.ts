import { keccak_256 } from '@noble/hashes/sha3.js';
import { Transaction, Wallet } from 'ethers';
import { CID } from 'multiformats/cid';
import { expect, test } from 'vitest';
import { bigIntToBytes, concatBytes, NO_BYTES, parseHex } from '../../../src/core/bytes.ts';
import { bigIntField, encodeCbor } from '../../../src/core/cbor.ts';
import { readLogs } from '../../../src/core/filecoin/events.ts';
import { loadHeader, tipsetKey } from '../../../src/core/filecoin/header.ts';
import { headerFromJson } from '../../../src/core/filecoin/header-json.ts';
import { ethereumHash, executedMessages } from '../../../src/core/filecoin/messages.ts';
import { fromEthAddress, idAddress } from '../../../src/core/fvm/address.ts';
import { readAmtList } from '../../../src/core/fvm/amt.ts';
import { openState, readActor } from '../../../src/core/fvm/state.ts';
import { METHOD_INVOKE_CONTRACT } from '../../../src/core/ipc/chain-message.ts';
import { cidOf, DAG_CBOR, RAW } from '../../../src/core/ipld.ts';
import { demoSource } from '../../support/demo.ts';
import { putAmt, putHeader } from '../../support/filecoin/simulated.ts';
import { lacksShared, sharedJson } from '../../support/shared.ts';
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

test.skipIf(lacksShared('data/filecoin/chain'))("real headers in Lotus's JSON hash to their CIDs", () => {
  const {
    Blocks: [mainnet],
    Cids: [cid],
  } = sharedJson('data/filecoin/chain/headers/mainnet-4863283.json');
  const vectors = [{ block: mainnet, cid: cid['/'] }, ...sharedJson('data/filecoin/chain/headers/block_headers.json')];
  for (const { block, cid } of vectors) expect(`${cidOf(headerFromJson(block, 'header'))}`).toBe(cid);
});

test('of the events under a root, only well-formed EVM logs count', async () => {
  const blocks = new Blocks();
  const [topic, data] = [new Uint8Array(32).fill(1), Uint8Array.of(9)];
  const entry = (key: string, value = topic, codec = RAW) => [3, key, codec, value];
  const others = [
    [entry('$type', data, DAG_CBOR)],
    [entry('t2')],
    [entry('t1', data)],
    [entry('t1'), entry('t1')],
    [entry('d'), entry('d')],
  ];
  const logs = Array.from({ length: 40 }, (_, i) => [100 + i, [entry('t1'), entry('d', data)]]);
  const root = putAmt(blocks, [...others.map((entries) => [7, entries]), ...logs], 5);
  expect(await readLogs(blocks.get, root)).toEqual(
    logs.map(([id]) => ({ emitter: BigInt(id as number), topics: [topic], data })),
  );
});

test('a list in an AMT has no gaps, and no more than its limit', async () => {
  const blocks = new Blocks();
  const leaf = (bits: number, values: number[]) => blocks.put([Uint8Array.of(bits), [], values]);
  const read = (root: CID, limit = 20) => readAmtList(blocks.get, root, limit, 'The list');
  const nine = [0, 1, 2, 3, 4, 5, 6, 7, 8];
  expect(await read(putAmt(blocks, nine))).toEqual(nine);
  const shortLeaf = blocks.put([1, 2, [Uint8Array.of(3), [leaf(1, [0]), leaf(1, [1])], []]]);
  const hole = blocks.put([0, 2, [Uint8Array.of(5), [], [0, 2]]]);
  for (const list of [() => read(putAmt(blocks, nine), 8), () => read(shortLeaf), () => read(hole)]) {
    expect((await failureFrom(list())).reason).toBe('unknown-format');
  }
});

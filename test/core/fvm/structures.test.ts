import { sha256 } from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { CID } from 'multiformats/cid';
import { describe, expect, test } from 'vitest';
import { bigIntToBytes, bytesToBigInt, NO_BYTES, parseHex } from '../../../src/core/bytes.ts';
import { asBigInt, asCount, bigIntField, decodeCbor, encodeCbor } from '../../../src/core/cbor.ts';
import { fromEthAddress, idAddress, toEthAddress } from '../../../src/core/fvm/address.ts';
import { amtEntries, amtGet, openAmt } from '../../../src/core/fvm/amt.ts';
import { takePage } from '../../../src/core/fvm/blocks.ts';
import { decodeEvmState, readCode, readEvm, readSlot } from '../../../src/core/fvm/evm.ts';
import { hamtDiff, hamtEntries, hamtGet } from '../../../src/core/fvm/hamt.ts';
import { kamtEntries, kamtGet } from '../../../src/core/fvm/kamt.ts';
import { collectPath } from '../../../src/core/fvm/path.ts';
import { actorDiff, actorEntries, openState, readActor } from '../../../src/core/fvm/state.ts';
import { failureOf, InputError } from '../../../src/core/verdict.ts';
import { demoSource } from '../../support/demo.ts';
import { failureFrom } from '../../support/verdicts.ts';
import { all, Blocks } from './support.ts';

const reasonOf = async (work: Promise<unknown> | (() => unknown)) => (await failureFrom(work)).reason;
const keyOf = (n: number) => bigIntToBytes(BigInt(n), 2);

function putHamt(blocks: Blocks, entries: [number, number][], depth = 0): CID {
  const indexOf = ([key]: [number, number]) =>
    Number((bytesToBigInt(sha256(keyOf(key))) >> BigInt(251 - 5 * depth)) & 31n);
  const indexes = [...new Set(entries.map(indexOf))].sort((a, b) => a - b);
  const pointers = indexes.map((index) => {
    const bucket = entries.filter((entry) => indexOf(entry) === index);
    return bucket.length > 3 ? putHamt(blocks, bucket, depth + 1) : bucket.map(([key, value]) => [keyOf(key), value]);
  });
  return blocks.put([bigIntToBytes(indexes.reduce((bits, index) => bits | (1n << BigInt(index)), 0n)), pointers]);
}

describe('CBOR', () => {
  test('keeps 64-bit integers and takes map keys in any order', () => {
    expect(decodeCbor(parseHex('a2 626262 1bffffffffffffffff 6161 20'), 'It')).toEqual({ bb: 2n ** 64n - 1n, a: -1 });
    for (const value of [0n, -5n, 2n ** 200n]) expect(asBigInt(bigIntField(value), 'It')).toBe(value);
  });

  test.each([
    ['cbor-too-deep', `${'81'.repeat(100_000)}00`],
    ['cbor-too-deep', `${'a16161'.repeat(65)}00`],
    ['cbor-too-deep', `${'d82a'.repeat(65)}00`],
    ['cbor-too-large', `9a00200000${'00'.repeat(2 ** 21)}`],
    ['cbor-malformed', '9affffffff'],
    ['cbor-malformed', '0000'],
    ['cbor-malformed', 'a2616100616101'],
    ['cbor-malformed', 'd82a8100'],
    ['cbor-malformed', ''],
  ])('refuses %s (%#)', async (reason, hex) => {
    expect(await failureFrom(() => decodeCbor(Buffer.from(hex, 'hex'), 'It'))).toMatchObject({
      verdict: 'unverified',
      reason,
    });
  });

  test('counts depth, not width, and never rounds a count', async () => {
    expect(decodeCbor(encodeCbor(Array(200).fill([[[0]], []])), 'It')).toHaveLength(200);
    expect(await reasonOf(() => asCount(2n ** 53n, 'It'))).toBe('unknown-format');
  });

  test('random bytes give a value or a verdict', () => {
    const attempt = (bytes: Uint8Array) => {
      try {
        decodeCbor(bytes, 'It');
      } catch (error) {
        expect(failureOf(error).verdict).toBe('unverified');
      }
    };
    fc.assert(fc.property(fc.uint8Array(), attempt), { seed: 1, numRuns: 2000 });
  });
});

describe('a HAMT', () => {
  const map = fc
    .array(fc.tuple(fc.nat(400), fc.nat(2)), { maxLength: 300, size: 'max' })
    .map((pairs) => new Map(pairs));

  test('agrees with a map in lookups, iteration and diffs', async () => {
    await fc.assert(
      fc.asyncProperty(map, map, async (before, after) => {
        const blocks = new Blocks();
        const [a, b] = [putHamt(blocks, [...before]), putHamt(blocks, [...after])];
        for (let key = 0; key < 20; key++) expect(await hamtGet(blocks.get, a, keyOf(key))).toBe(before.get(key));
        const numberOf = (key: Uint8Array) => Number(bytesToBigInt(key));
        expect(
          new Map((await all(hamtEntries(blocks.get, a))).map(({ key, value }) => [numberOf(key), value])),
        ).toEqual(before);
        const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
          (key) => before.get(key) !== after.get(key),
        );
        const diff = (await all(hamtDiff(blocks.get, a, b))).map((change) => [
          numberOf(change.key),
          change.before,
          change.after,
        ]);
        expect(diff.sort()).toEqual(changed.map((key) => [key, before.get(key), after.get(key)]).sort());
      }),
      { seed: 1, numRuns: 15 },
    );
  });

  test('fetches only what changed, and only as far as is read', async () => {
    const blocks = new Blocks();
    const entries = Array.from({ length: 500 }, (_, key): [number, number] => [key, 0]);
    const [a, b] = [putHamt(blocks, entries), putHamt(blocks, entries.with(7, [7, 1]))];
    expect(await all(hamtDiff(blocks.get, a, b))).toEqual([{ key: keyOf(7), before: 0, after: 1 }]);
    expect(blocks.asked).toHaveLength(4);
    blocks.asked = [];
    expect((await takePage(hamtEntries(blocks.get, a), 3)).complete).toBe(false);
    expect(blocks.asked).toHaveLength(2);
  });

  test.each([
    ['a pointer too few', [Uint8Array.of(3), [[[keyOf(1), 0]]]]],
    ['a bitfield too wide', [parseHex('0100000000'), [[[keyOf(1), 0]]]]],
    ['a key in the wrong bucket', [Uint8Array.of(1), [[[keyOf(1), 0]]]]],
    ['no node at all', 'text'],
  ])("with %s is of an unknown form, which is no source's lie", async (_, node) => {
    const blocks = new Blocks();
    expect(await failureFrom(all(hamtEntries(blocks.get, blocks.put(node))))).toMatchObject({
      verdict: 'unverified',
      reason: 'unknown-format',
    });
  });
});

describe('a structure that would never end', () => {
  const repeat = (blocks: Blocks, times: number, leaf: unknown, wrap: (child: CID) => unknown) =>
    Array.from({ length: times }).reduce<CID>((child) => blocks.put(wrap(child)), blocks.put(leaf));
  const link = (cid: CID) => ({ l: [cid, 0, NO_BYTES] });

  test('is refused when it is deeper than its keys', async () => {
    const blocks = new Blocks();
    const root = repeat(blocks, 60, [NO_BYTES, []], (child) => [Uint8Array.of(1), [link(child)]]);
    expect(await reasonOf(kamtGet(blocks.get, root, 0n))).toBe('structure-too-deep');
    expect(await reasonOf(openAmt(blocks.get, blocks.put([5, 13, 0, []])))).toBe('structure-too-deep');
  });

  test('is refused when a few blocks stand in a vast number of places', async () => {
    const blocks = new Blocks();
    const full = parseHex('ffffffff');
    for (const leaf of [
      [NO_BYTES, []],
      [Uint8Array.of(1), [{ v: [[NO_BYTES, Uint8Array.of(1)]] }]],
    ]) {
      const root = repeat(blocks, 20, leaf, (child) => [full, Array(32).fill(link(child))]);
      expect(await reasonOf(all(kamtEntries(blocks.get, root)))).toBe('unknown-format');
    }
    const node = (child: CID) => [Uint8Array.of(0xff), Array(8).fill(child), []];
    const amt = blocks.put([20, 0, node(repeat(blocks, 19, [Uint8Array.of(0), [], []], node))]);
    expect(await reasonOf(all(amtEntries(await openAmt(blocks.get, amt))))).toBe('unknown-format');
  });
});

test('an AMT gives its values by index, and proves gaps', async () => {
  const blocks = new Blocks();
  const leaf = blocks.put([Uint8Array.of(0b1010), [], ['a', null]]);
  const amt = await openAmt(blocks.get, blocks.put([2, 1, 2, [Uint8Array.of(0b100), [leaf], []]]));
  expect(await all(amtEntries(amt))).toEqual([
    { index: 9n, value: 'a' },
    { index: 11n, value: null },
  ]);
  expect(await Promise.all([9n, 11n, 10n, 1n, 25n, -7n].map((index) => amtGet(amt, index)))).toEqual([
    'a',
    null,
    ...Array(4),
  ]);
});

describe('a recorded state', async () => {
  const source = await demoSource('alpha');
  const get = (cid: CID) => source.get('ipld', { cid: cid.bytes });
  const rootAt = async (height: number) => CID.decode(await source.get('stateRoot', { height }));
  const root = await rootAt(100);
  const state = await openState(get, root);
  const gateway = (await readActor(state, idAddress(64)))!;
  async function period(via: typeof get) {
    const tree = await openState(via, root);
    return readSlot(tree, await readEvm(tree, await readActor(tree, gateway.delegated!)), 1n);
  }

  test('is read from its path alone, of which no block may be wrong or withheld', async () => {
    const path = await collectPath(get, root, gateway.delegated!, [bigIntToBytes(1n, 32)]);
    const blocks = new Blocks();
    for (const { cid, bytes } of path) blocks.map.set(`${CID.decode(cid)}`, bytes);
    expect([await period(blocks.get), blocks.map.size]).toEqual([10n, path.length]);
    for (const [cid, bytes] of [...blocks.map]) {
      blocks.map.delete(cid);
      expect(await reasonOf(period(blocks.get))).toBe('ipld-block-missing');
      // A block that was decoded before must not pass under another CID.
      blocks.map.set(cid, path.find((other) => other.bytes !== bytes)!.bytes);
      expect(await reasonOf(period(blocks.get))).toBe('ipld-block-mismatch');
      blocks.map.set(cid, bytes);
    }
  });

  test('knows a masked ID, proves an absent address, and takes no other bytes for one', async () => {
    expect(await readActor(state, Uint8Array.of(4, 10, ...toEthAddress(idAddress(64))!))).toEqual(gateway);
    expect(await readActor(state, fromEthAddress(new Uint8Array(20).fill(7)))).toBeUndefined();
    await expect(readActor(state, new Uint8Array(20).fill(7))).rejects.toThrow(InputError);
  });

  test('has no code and no slots under a tombstone', async () => {
    const evm = (await readEvm(state, gateway))!;
    const destroyed = decodeEvmState([evm.bytecode, evm.codeHash, evm.storage, null, 1, [100, 3]]);
    expect([await readSlot(state, destroyed, 1n), await readCode(state, destroyed)]).toEqual([0n, NO_BYTES]);
    expect(decodeEvmState([evm.bytecode, evm.codeHash, evm.storage, evm.nonce, null])).toEqual(evm);
  });

  test('differs from an earlier one in exactly the actors that changed', async () => {
    const earlier = await openState(get, await rootAt(40));
    const before = new Map((await all(actorEntries(earlier))).map((actor) => [actor.id, actor]));
    const text = (actor?: object) => `${Object.values(actor ?? {})}`;
    const changed = (await all(actorEntries(state))).filter((actor) => text(actor) !== text(before.get(actor.id)));
    expect(changed.length).toBeGreaterThan(3);
    expect(await all(actorDiff(earlier, state))).toEqual(
      changed.map((after) => ({ id: after.id, before: before.get(after.id), after })),
    );
  });
});

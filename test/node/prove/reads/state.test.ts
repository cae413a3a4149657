import { CID } from 'multiformats/cid';
import { describe, expect, it } from 'vitest';
import { bytesToBigInt, ethHex, utf8ToBytes } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { dataSlot, field, MAX_ARRAY_LENGTH, mappingSlot, SolidityStorage } from '../../../../src/core/fvm/solidity.ts';
import { OWN_GATEWAY } from '../../../../src/core/ipc/gateway.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { answerPath } from '../../../../src/node/client/sources/paths.ts';
import { parseSlot } from '../../../../src/node/prove/claims/account.ts';
import { readAccount, stateAfter } from '../../../../src/node/prove/reads/state.ts';
import { demoNode, demoSource } from '../../../support/demo.ts';
import { lyingNode } from '../../../support/finality.ts';
import { counted, flipped } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const ADA = parseAddress('0x18a277178279b7e740b830ec1270de8962dc0f34');

describe('proven state', () => {
  it('proves that an account is absent, and then that it is funded', async () => {
    const chain = await demoNode('alpha');
    const [before, after] = await Promise.all([45, 46].map((height) => readAccount(chain, ADA, { height, slot: 0n })));
    expect(before.value).toEqual({ height: 45, actor: undefined, value: 0n });
    expect(before.why.map(({ check }) => check)).toContain('state-absence');
    expect(after.value.actor?.balance).toBe(500n * 10n ** 18n);
  });

  it('takes a whole path in one request, and no block that it holds', async () => {
    const recording = await demoSource('alpha');
    const block = (cid: CID) => recording.get('ipld', { cid: cid.bytes });
    const sent: string[][] = [];
    const get: any = async (kind: any, params: any) => {
      if (kind !== 'statePath') return recording.get(kind, params);
      const blocks = await answerPath(block, CID.decode(params.root), params);
      sent.push(blocks.map(({ cid }) => ethHex(cid)));
      return blocks;
    };
    const source = counted({ name: 'peer', get });
    const chain = await demoNode('alpha', { sources: [source] });
    const [{ value: state }, { value: next }] = [await stateAfter(chain, 100), await stateAfter(chain, 101)];
    source.asked.length = 0;
    for (const _ of ['first', 'again']) expect(await state.storage(OWN_GATEWAY, [1n, 28n])).toEqual([10n, 100n]);
    expect(source.asked.map(({ kind }) => kind)).toEqual(['statePath']);

    expect(await state.storage(OWN_GATEWAY, [28n])).toEqual([100n]);
    expect(await next.storage(OWN_GATEWAY, [1n, 28n])).toEqual([10n, 100n]);
    expect(source.asked.map(({ kind }) => kind)).toEqual(['statePath', 'statePath']);
    expect(sent[1].filter((cid) => sent[0].includes(cid))).toEqual([]);
    expect(sent[1].length).toBeLessThan(sent[0].length);
  });

  it('never verifies, nor calls absent, with any one block wrong or withheld', async () => {
    const read = async (changes: Parameters<typeof lyingNode>[1]) =>
      readAccount(await lyingNode('alpha', { statePath: () => [], ...changes }), OWN_GATEWAY, {
        height: 101,
        slot: 1n,
      });
    const path: string[] = [];
    await read({ ipld: (_, { cid }) => void path.push(ethHex(cid)) });
    expect(path.length).toBeGreaterThan(5);
    for (const target of path) {
      const wrong = read({ ipld: (bytes, { cid }) => (ethHex(cid) === target ? flipped(bytes) : bytes) });
      expect(await failureFrom(wrong)).toMatchObject({ verdict: 'refuted', reason: 'ipld-block-mismatch' });
      const withheld = read({
        ipld: (bytes, { cid }) => {
          if (ethHex(cid) === target) throw unavailable('ipld-block-missing', 'No such block.');
          return bytes;
        },
      });
      expect((await failureFrom(withheld)).verdict).toBe('unavailable');
    }
  });

  it('takes back a state once an unknown upgrade is scheduled below it', async () => {
    const chain = await demoNode('alpha');
    await stateAfter(chain, 100);
    chain.upgrades = {
      ...chain.upgrades,
      upgrades: [{ height: 50, appVersion: 9n, cometbftVersion: '0.37', required: true }],
    } as any;
    expect((await failureFrom(stateAfter(chain, 100))).verdict).toBe('unverified');
  });
});

describe("Solidity's layout", () => {
  const storageOf = (words: [bigint, bigint][], batches: bigint[][] = []) =>
    new SolidityStorage(async (slots) => {
      batches.push([...slots]);
      return slots.map((slot) => new Map(words).get(slot) ?? 0n);
    });
  const word = (text: string) => bytesToBigInt(utf8ToBytes(text.padEnd(32, '\0')));

  it('places arrays and mappings where Solidity does', () => {
    expect(dataSlot(0n)).toBe(0x290decd9548b62a8d60345a988386fc84ba6bc95484008f6362f93160ef3e563n);
    expect(mappingSlot(0n, 0)).toBe(0xad3228b676f7d3cd4284a5443f17f1962b36e491b30a40b2405849e597ba5fb5n);
    expect(field(0xaabbccddn, 1, 2)).toBe(0xbbccn);
  });

  it('reads short and long byte strings', async () => {
    const [short, long] = ['a'.repeat(31), `${'b'.repeat(32)}c`];
    const storage = storageOf([
      [0n, word(short) + 62n],
      [1n, 67n],
      [dataSlot(1n), word(long.slice(0, 32))],
      [dataSlot(1n) + 1n, word('c')],
    ]);
    expect(await Promise.all([0n, 1n, 2n].map((slot) => storage.bytes(slot)))).toEqual(
      [short, long, ''].map(utf8ToBytes),
    );
  });

  it('asks for the words of one turn together', async () => {
    const batches: bigint[][] = [];
    await storageOf([[3n, 40n]], batches).words(3n);
    expect(batches.map(({ length }) => length)).toEqual([1, 40]);
  });

  it('refuses a length past its limits before fetching', async () => {
    const batches: bigint[][] = [];
    const storage = storageOf(
      [
        [0n, BigInt(MAX_ARRAY_LENGTH + 1)],
        [1n, 2n ** 200n + 1n],
        [2n, 64n],
      ],
      batches,
    );
    for (const read of [() => storage.words(0n), () => storage.bytes(1n), () => storage.bytes(2n)]) {
      expect((await failureFrom(read)).reason).toBe('storage-too-large');
    }
    expect(batches.flat()).toHaveLength(3);
  });
});

describe('a slot as people type it', () => {
  it.each([
    ['10', 10n],
    ['0x10', 16n],
    [' 0XfF ', 255n],
    ['ff', 255n],
    [`${'0'.repeat(62)}10`, 16n],
  ])('reads %j', (text, slot) => {
    expect(parseSlot(text)).toBe(slot);
  });

  it.each(['', '0x', '-1', '1.5', `0x1${'0'.repeat(64)}`])('refuses %j', (text) => {
    expect(() => parseSlot(text)).toThrow(/slot must be/);
  });
});

import { readFileSync } from 'node:fs';
import * as zlib from 'node:zlib';
import fc from 'fast-check';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { describe, expect, test } from 'vitest';
import { concatBytes, parseHex, upperHex } from '../../../src/core/bytes.ts';
import { decodeCbor } from '../../../src/core/cbor.ts';
import { trustInTable } from '../../../src/core/filecoin/f3/run.ts';
import { blocksOfKey, decodeHeader, loadHeader, tipsetKey } from '../../../src/core/filecoin/header.ts';
import { messageLinks, selectedMessages } from '../../../src/core/filecoin/messages.ts';
import { checkFinalHead } from '../../../src/core/filecoin/snapshot/anchor.ts';
import { openBlocks } from '../../../src/core/filecoin/snapshot/blocks.ts';
import { listActors, listTipsets } from '../../../src/core/filecoin/snapshot/browse.ts';
import { parseManifest } from '../../../src/core/filecoin/snapshot/folder.ts';
import { inspectSnapshot } from '../../../src/core/filecoin/snapshot/inspect.ts';
import { cidOf, RAW } from '../../../src/core/ipld.ts';
import { failureOf, InputError } from '../../../src/core/verdict.ts';
import { parseJsonFile } from '../../../src/node/platform/json-file.ts';
import { loadWasmHasher } from '../../../src/workers/hashing/wasm-hasher.ts';
import { carHeader, carSection, lengthOf, memoryFile, snapshotV2 } from '../../support/filecoin/cars.ts';
import { putAmt } from '../../support/filecoin/simulated.ts';
import { lacksShared, sharedJson, sharedPath } from '../../support/shared.ts';
import { failureFrom } from '../../support/verdicts.ts';
import { Blocks } from '../fvm/support.ts';

const DIR = 'data/filecoin/chain';
const hasher = await loadWasmHasher();
const inspect = (bytes: Uint8Array) => inspectSnapshot({ file: memoryFile(bytes) }, hasher);
const shared = (name: string) => new Uint8Array(readFileSync(sharedPath(`${DIR}/car/${name}`)));
const flip = (bytes: Uint8Array, at: number) => bytes.with(at, bytes.at(at)! ^ 1);
const zstd = (bytes: Uint8Array, options?: object): Uint8Array => (zlib as any).zstdCompressSync(bytes, options);

describe.skipIf(lacksShared(DIR))('real snapshots', () => {
  test('each opens with its stated roots and counts', async () => {
    for (const [name, { carVersion, uncompressedBytes, blocks, roots }] of Object.entries<any>(
      sharedJson(`${DIR}/car/derived.json`),
    )) {
      expect((await inspect(shared(name))).value, name).toMatchObject({
        carVersion,
        bytes: uncompressedBytes,
        blocks,
        roots,
      });
    }
  });

  test.each(['chain4.car', 'chain4.car.zst', 'chain4.forest.car.zst'])(
    'blocks are found by CID in %s',
    async (name) => {
      const { get } = await openBlocks(memoryFile(shared(name)));
      const some = [...Blocks.fromCar(shared('chain4.car')).map].filter((_, i) => i % 9 === 0);
      for (const [cid, bytes] of some) expect(Buffer.compare(await get(CID.parse(cid)), bytes)).toBe(0);
      expect((await failureFrom(get(cidOf(Uint8Array.of(7))))).reason).toBe('ipld-block-missing');
    },
  );

  test('a flipped byte and a cut are reported with their place', async () => {
    const car = shared('chain4.car');
    const flipped = await failureFrom(inspect(flip(car, 500_000)));
    expect(flipped).toMatchObject({ verdict: 'refuted', reason: 'snapshot-block-mismatch' });
    const block = Blocks.fromCar(car).map.get(flipped.facts!.cid as string)!;
    expect(500_000 - (flipped.facts!.offset as number)).toBeLessThan(block.length + 41);
    expect(flipped.message).toContain(`at byte ${flipped.facts!.offset} of test.car`);
    for (const name of ['chain4.car', 'chain4.car.zst', 'chain4.forest.car.zst', 'sample-unixfs-v2.car']) {
      const cut = shared(name).subarray(0, -20);
      expect(await failureFrom(inspect(cut)), name).toMatchObject({
        reason: 'snapshot-cut-off',
        facts: { offset: cut.length },
      });
    }
    for (const at of [100_000, -2]) {
      const failure = await failureFrom(inspect(flip(shared('chain4.car.zst'), at)));
      expect(failure).toMatchObject({ verdict: 'refuted', facts: { offset: expect.any(Number) } });
    }
  });

  test("mainnet's first tipsets, null rounds and messages are read", async () => {
    const { get, roots } = await openBlocks(memoryFile(shared('export40.car')));
    const expected = sharedJson(`${DIR}/car/export40.tipsets.json`);
    const rows = await listTipsets(get, tipsetKey(roots), 100);
    expect(rows.map(({ epoch, blocks }) => [epoch, blocks])).toEqual(
      expected.map(({ height, key }: any) => [height, key]),
    );
    expect(rows.reduce((sum, { nullRounds = 0 }) => sum + nullRounds, 0)).toBe(40 - 33);
    for (const tipset of expected) {
      const key = tipsetKey(tipset.key.map((cid: string) => CID.parse(cid)));
      expect(`${(await loadHeader(get, key)).parentState}`).toBe(tipset.parentStateRoot);
      const links = await Promise.all(blocksOfKey(key).map((block) => messageLinks(get, block)));
      expect(links.map((lists) => lists.map(({ length }) => length))).toEqual(tipset.messageCounts);
      const selected = (await selectedMessages(get, key)).map(({ cid }) => `${cid}`);
      expect(selected).toEqual([...new Set(links.flat(2).map(String))]);
    }
  });

  test('the state of 2020, in the oldest layouts, can be browsed', async () => {
    const file = memoryFile(shared('calibnet-genesis.car'));
    const { contents }: any = (await inspectSnapshot({ file }, hasher)).value;
    const { rows, complete } = await listActors((await openBlocks(file)).get, CID.parse(contents.stateRoot), 500);
    expect([complete, rows[1]?.id, rows[1]?.type]).toEqual([true, 'f01', 'init']);
  });

  test("Forest's header vectors decode", () => {
    for (const { block, cbor_hex, cid } of sharedJson(`${DIR}/headers/block_headers.json`)) {
      const { epoch, timestamp, parentKey, parentState } = decodeHeader(decodeCbor(parseHex(cbor_hex), 'It'));
      expect([`${cidOf(parseHex(cbor_hex))}`, epoch, timestamp, `${parentState}`]).toEqual([
        cid,
        block.Height,
        block.Timestamp,
        block.ParentStateRoot['/'],
      ]);
      expect(blocksOfKey(parentKey).map(String)).toEqual(block.Parents.map((parent: any) => parent['/']));
    }
  });
});

test.skipIf(lacksShared('data/ipc-golden'))("Fendermint's golden manifests decode, from JSON and from CBOR", () => {
  const read = (name: string) => readFileSync(sharedPath(`data/ipc-golden/snapshot/manifest/${name}`), 'utf8');
  for (const [form, fields] of [
    ['json', parseJsonFile(read('json/manifest.json'), 'It')],
    ['cbor', decodeCbor(parseHex(read('cbor/manifest.cbor')), 'It')],
  ]) {
    const { height, size, parts, checksum, stateRoot } = parseManifest(fields);
    const expected = read(`${form}/manifest.txt`);
    expect(expected).toContain(
      `block_height: ${height}, size: ${size}, chunks: ${parts}, checksum: Hash::Sha256(${upperHex(checksum)})`,
    );
    expect(expected).toContain(`state_root: Cid(${stateRoot})`);
  }
});

describe('a version 2 snapshot', () => {
  const { car, trust, later } = snapshotV2();
  const emptyList = putAmt(new Blocks(), []);
  async function anchor(bytes: Uint8Array, root = trust) {
    return checkFinalHead(memoryFile(bytes), (await inspect(bytes)).value.contents as any, root);
  }

  test('is tied to a trust root by its own certificates, also to one after its first', async () => {
    expect((await inspect(zstd(car))).value.contents).toMatchObject({
      kind: 'filecoin',
      version: 2,
      height: 6,
      hasF3: true,
    });
    expect((await anchor(zstd(car))).why.at(-1)?.check).toBe('final-head');
    expect((await anchor(car, trustInTable('simnet', 1, later.table))).verdict).toBe('verified');
  });

  test.each([
    ['snapshot-head-not-final', () => anchor(snapshotV2({ head: 8 }).car)],
    ['snapshot-head-mismatch', () => anchor(snapshotV2({ miner: 9 }).car)],
    ['snapshot-head-mismatch', () => anchor(snapshotV2({ head: 4, miner: 9 }).car)],
    ['f3-signature-invalid', () => anchor(snapshotV2({ change: (one) => ({ ...one, signers: [0, 4] }) }).car)],
    ['f3-table-mismatch', () => anchor(car, trustInTable('simnet', 0, later.table))],
    ['f3-no-certificate', () => anchor(car, { ...trust, instance: 2 })],
    ['snapshot-block-mismatch', () => anchor(flip(car, 400))],
    ['snapshot-codec-unknown', () => anchor(flip(car, Buffer.from(car).indexOf(emptyList.bytes) + 1))],
  ])('is refused as %s', async (reason, work) => {
    expect((await failureFrom(work)).reason).toBe(reason);
  });

  test.each([
    ['plain', car],
    ['in zstd', zstd(car)],
  ])('%s, cut or changed anywhere, is refused clearly or is still sound', async (_, bytes) => {
    const whole = (await inspect(bytes)).value;
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, mask) => {
        const outcome = await inspect(mask < 64 ? bytes.subarray(0, at) : bytes.with(at, bytes[at]! ^ mask)).catch(
          (error) => void (error instanceof InputError || failureOf(error)),
        );
        if (outcome?.value.blocks) expect(outcome.value.contents).toEqual(whole.contents);
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});

describe('limits and mistakes', () => {
  const block = Uint8Array.of(1, 2, 3);
  const start = concatBytes(carHeader([cidOf(block, RAW)]), carSection(block));

  test.each<[string, () => Uint8Array]>([
    ['snapshot-block-too-large', () => concatBytes(start, lengthOf(2 ** 25 + 1))],
    ['snapshot-malformed', () => concatBytes(start, new Uint8Array(12).fill(0xff))],
    ['snapshot-malformed', () => concatBytes(start, new Uint8Array(8), carSection(block))],
    ['snapshot-root-missing', () => carHeader([cidOf(block)])],
    [
      'unsupported-hash',
      () => concatBytes(start, carSection(block, CID.createV1(RAW, createDigest(0x13, new Uint8Array(64))))),
    ],
    [
      'unsupported-hash',
      () => concatBytes(start, carSection(block, CID.createV1(RAW, createDigest(0x12, new Uint8Array())))),
    ],
    ['zstd-invalid', () => concatBytes(zstd(start), new Uint8Array(9), zstd(carSection(block)))],
    // A window of 1 GiB, then a first block that is not the last.
    ['zstd-limit', () => concatBytes(parseHex('28b52ffd 00 a0 000010'), new Uint8Array(2 ** 17))],
    ['zstd-limit', () => concatBytes(zstd(start), ...Array(80).fill(zstd(carSection(new Uint8Array(2 ** 20)))))],
  ])('%s (%#)', async (reason, make) => {
    expect((await failureFrom(inspect(make()))).reason).toBe(reason);
  });

  test.each([1, 2 ** 21])('%d zeros that fill a piece change neither roots nor blocks', async (zeros) => {
    const { car } = snapshotV2();
    const { roots, blocks, contents } = (await inspect(car)).value;
    const filled = (bytes: Uint8Array) => concatBytes(bytes, new Uint8Array(zeros));
    for (const file of [filled(car), filled(zstd(car)), zstd(filled(car))]) {
      expect((await inspect(file)).value).toMatchObject({ roots, blocks, contents });
      expect(await (await openBlocks(memoryFile(file))).get(CID.parse(roots[0]))).toBeInstanceOf(Uint8Array);
    }
  });

  test.each([
    [/is empty/, new Uint8Array()],
    [/not a CAR/, new TextEncoder().encode('{"roots": []}')],
    [/gzip/, zlib.gzipSync(start)],
  ])('another kind of file is a mistake: %s', async (message, bytes) => {
    await expect(inspect(bytes)).rejects.toThrow(message);
  });
});

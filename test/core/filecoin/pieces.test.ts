import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ethHex, parseHex } from '../../../src/core/bytes.ts';
import { checkProof } from '../../../src/core/filecoin/proofs/check.ts';
import { checkInclusion } from '../../../src/core/filecoin/proofs/inclusion.ts';
import { hash254, hashPiece, pieceCidV1, pieceCidV2, readPieceCid } from '../../../src/core/filecoin/proofs/piece.ts';
import { loadWasmHasher } from '../../../src/workers/hashing/wasm-hasher.ts';
import { lacksShared, sharedJson, sharedPath } from '../../support/shared.ts';
import { failureFrom } from '../../support/verdicts.ts';

const DIR = 'data/filecoin/proofs';
const hasher = await loadWasmHasher();
const file = (name: string) => readFileSync(sharedPath(`${DIR}/${name}`));
const rows = (name: string) => `${file(name)}`.match(/^\d.*/gm)!.map((line) => line.split(','));

function pieceOf(data: Uint8Array, step = 1_000_003) {
  async function* chunks() {
    for (let at = 0; at < data.length; at += step) yield data.subarray(at, at + step);
  }
  return hashPiece(chunks(), hasher);
}

test('a piece of several batches equals the tree over its parts', async () => {
  const batch = 127 * 2 ** 15;
  const data = Uint8Array.from({ length: 2 * batch + 5 }, (_, i) => i % 251);
  const tail = new Uint8Array(batch);
  tail.set(data.subarray(2 * batch));
  const parts = [data.subarray(0, batch), data.subarray(batch, 2 * batch), tail, new Uint8Array(batch)];
  const [a, b, c, d] = (await Promise.all(parts.map((part) => pieceOf(part)))).map(({ root }) => root);
  expect((await pieceOf(data)).root).toEqual(hash254(hash254(a!, b!), hash254(c!, d!)));
  expect((await pieceOf(data.subarray(0, 2 * batch))).root).toEqual(hash254(a!, b!));
});

describe.skipIf(lacksShared(DIR))('piece CIDs', () => {
  test.each([
    ['zero.txt', 0],
    ['0xCC.txt', 0xcc],
  ])('%s', async (name, byte) => {
    for (const [size, paddedSize, cid] of rows(`commp/${name}`)) {
      const piece = await pieceOf(new Uint8Array(Number(size)).fill(byte), 100);
      expect([`${piece.paddedSize}`, `${pieceCidV1(piece.root)}`]).toEqual([paddedSize, cid]);
    }
  });

  test('sha512-chain.csv', async () => {
    const vectors = rows('commp/sha512-chain.csv');
    const data = new Uint8Array(Math.max(...vectors.map(([size]) => Number(size))) + 64);
    for (let at = 0; at + 64 <= data.length; at += 64) {
      data.set(
        createHash('sha512')
          .update(data.subarray(Math.max(0, at - 64), at))
          .digest(),
        at,
      );
    }
    for (const [size, , , , cid] of vectors) {
      expect(`${pieceCidV1((await pieceOf(data.subarray(0, Number(size)))).root)}`, size).toBe(cid);
    }
  });

  test('frc-0069.json', async () => {
    for (const vector of sharedJson(`${DIR}/commp/frc-0069.json`)) {
      const piece = await pieceOf(Buffer.concat(vector.runs.map(([byte, count]: any) => Buffer.alloc(count, byte))));
      expect([`${pieceCidV1(piece.root)}`, `${pieceCidV2(piece)}`]).toEqual([vector.pieceCidV1, vector.pieceCidV2]);
      expect(readPieceCid(pieceCidV2(piece), '')).toEqual({ root: piece.root, paddedSize: piece.paddedSize });
    }
  });

  test('an aggregate and its parts, which change with one byte', async () => {
    for (const [name, cid] of Object.entries(sharedJson(`${DIR}/podsi/aggregate/piece-cids.json`))) {
      const data = file(`podsi/aggregate/${name}`);
      expect(`${pieceCidV1((await pieceOf(data)).root)}`).toBe(cid);
      data[data.length - 1]! ^= 0x80;
      expect(`${pieceCidV1((await pieceOf(data)).root)}`).not.toBe(cid);
    }
  });
});

describe.skipIf(lacksShared(DIR))('inclusion', () => {
  const vector = () => sharedJson(`${DIR}/podsi/inclusion-proof.json`);

  test('the PoDSI vector verifies, and so does its Merkle path alone', async () => {
    expect((await checkProof(vector())).value.kind).toBe('podsi');
    expect((await checkProof({ ...vector(), indexProof: undefined })).value.kind).toBe('merkle');
    const { subtreeProof: ProofSubtree, indexProof: ProofIndex, ...rest } = vector();
    expect((await checkProof({ ...rest, ProofSubtree, ProofIndex })).value.kind).toBe('podsi');
  });

  const flip = (hex: string) => ethHex(parseHex(hex).with(5, 0xee));
  test.each<[string, (proof: any) => unknown]>([
    ['inclusion-piece-mismatch', (proof) => Object.assign(proof.piece, { cid: proof.expectedAggregate.cid })],
    ['inclusion-piece-mismatch', (proof) => Object.assign(proof.expectedAggregate, { cid: proof.piece.cid })],
    ['inclusion-piece-mismatch', (proof) => proof.subtreeProof.index++],
    ['inclusion-piece-mismatch', (proof) => proof.subtreeProof.path.push(flip(proof.subtreeProof.path.pop()))],
    ['inclusion-index-invalid', (proof) => Object.assign(proof.subtreeProof, { index: 5 + 64 })],
    ['inclusion-index-mismatch', (proof) => proof.indexProof.index++],
    ['inclusion-index-mismatch', (proof) => proof.indexProof.path.push(flip(proof.indexProof.path.pop()))],
    ['inclusion-size-invalid', (proof) => proof.piece.paddedSize++],
    ['inclusion-size-mismatch', (proof) => Object.assign(proof.piece, { paddedSize: 2 ** 28 })],
    ['inclusion-size-mismatch', (proof) => proof.subtreeProof.path.pop()],
  ])('a changed input gives %s', async (reason, change) => {
    const proof = vector();
    change(proof);
    expect((await failureFrom(checkProof(proof))).reason).toBe(reason);
  });

  test('an entry counts only inside the index', async () => {
    const [{ CommDs, Size, Checksum }] = sharedJson(`${DIR}/podsi/aggregate/index.json`);
    const piece = { root: Uint8Array.from(CommDs), paddedSize: BigInt(Size) };
    const entry = Buffer.concat([piece.root, Buffer.alloc(16), Uint8Array.from(Checksum)]);
    entry.writeBigUInt64LE(piece.paddedSize, 40);
    // The piece is the left half, and its entry is the first or the last of the right half.
    const statement = (last: boolean) => {
      const path = Array.from({ length: 13 }, () => new Uint8Array(32));
      const half = path.reduce((node, zero) => (last ? hash254(zero, node) : hash254(node, zero)), hash254(entry));
      return {
        piece,
        aggregate: { root: hash254(piece.root, half), paddedSize: 2n ** 20n },
        subtreeProof: { index: 0n, path: [half] },
        indexProof: { index: last ? 16383n : 8192n, path: [...path, piece.root] },
      };
    };
    expect(checkInclusion(statement(true))).toHaveLength(2);
    expect((await failureFrom(() => checkInclusion(statement(false)))).reason).toBe('inclusion-entry-misplaced');
  });
});

/** Piece commitments (CommP): the root of a binary tree over data that is padded to fit field elements. */
import { sha256 } from '@noble/hashes/sha2.js';
import { varint } from 'multiformats';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { type BulkHasher, NODE_BYTES } from '../../bulk-hasher.ts';
import { concatBytes } from '../../bytes.ts';
import { RAW } from '../../ipld.ts';
import { cidAt } from '../../json.ts';
import { InputError, type Proven, proven, refuted, type Step } from '../../verdict.ts';

const UNSEALED_CODEC = 0xf101;
const TRUNCATED_SHA256 = 0x1012;
const PIECE_TREE = 0x1011;

/** 127 bytes of data become four leaves of 254 bits, which take 128 bytes. */
const QUAD = 127;
const PADDED_QUAD = 128;
/** The hasher is given trees of this height: 4 MiB. */
const BATCH_HEIGHT = 17;
const BATCH_DATA = (QUAD * 2 ** BATCH_HEIGHT) / 4;

export interface Piece {
  readonly root: Uint8Array;
  /** The size of the tree's leaves together: a power of two. */
  readonly paddedSize: number;
  /** The length of the data itself. */
  readonly size: number;
}

/** SHA-256 cut to 254 bits, so that it is an element of the proofs' field. */
export function hash254(...parts: readonly Uint8Array[]): Uint8Array {
  const digest = sha256(concatBytes(...parts));
  (digest[31] as number) &= 0x3f;
  return digest;
}

/** Fills `leaves` from `data`, which must have one spare byte after its last quad. */
function spreadQuads(data: Uint8Array, leaves: Uint8Array): void {
  const [from, to] = [new DataView(data.buffer), new DataView(leaves.buffer)];
  for (let at = 0, out = 0; out < leaves.length; at += QUAD) {
    for (let bit = 0; bit < 4 * 254; bit += 254) {
      const shift = bit & 7;
      for (let source = at + (bit >> 3), end = out + NODE_BYTES; out < end; source += 4, out += 4) {
        const high = ((data[source + 4] as number) << (31 - shift)) << 1;
        to.setInt32(out, (from.getUint32(source, true) >>> shift) | high, true);
      }
      (leaves[out - 1] as number) &= 0x3f;
    }
  }
}

function heightFor(size: number): number {
  let height = 2;
  while ((QUAD * 2 ** height) / 4 < size) height++;
  return height;
}

/** Streams data of any length through about 8 MiB of memory. */
export async function hashPiece(chunks: AsyncIterable<Uint8Array>, hasher: BulkHasher): Promise<Piece> {
  const data = new Uint8Array(BATCH_DATA + 1);
  const leaves = new Uint8Array(NODE_BYTES * 2 ** BATCH_HEIGHT);
  /** By height, a finished subtree that waits for its right sibling. */
  const waiting: (Uint8Array | undefined)[] = [];
  let [size, filled] = [0, 0];

  async function addBatch(height: number): Promise<void> {
    const used = leaves.subarray(0, NODE_BYTES * 2 ** height);
    spreadQuads(data.fill(0, filled), used);
    let node = await hasher.sha256Tree(used, height, true);
    let level = height;
    for (; waiting[level]; level++) {
      node = hash254(waiting[level] as Uint8Array, node);
      waiting[level] = undefined;
    }
    waiting[level] = node;
    filled = 0;
  }

  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + BATCH_DATA - filled);
      data.set(part, filled);
      filled += part.length;
      at += part.length;
      if (filled === BATCH_DATA) await addBatch(BATCH_HEIGHT);
    }
    size += chunk.length;
  }
  const height = heightFor(size);
  if (filled || !size) await addBatch(Math.min(height, BATCH_HEIGHT));

  // Everything to the right of the data is zero, so those subtrees need no hashing of leaves.
  let zeros: Uint8Array = new Uint8Array(NODE_BYTES);
  let right: Uint8Array | undefined;
  for (let level = 0; level < height; level++) {
    const left = waiting[level];
    if (left) right = hash254(left, right ?? zeros);
    else if (right) right = hash254(right, zeros);
    zeros = hash254(zeros, zeros);
  }
  return { root: right ?? (waiting[height] as Uint8Array), paddedSize: NODE_BYTES * 2 ** height, size };
}

/** The form that deals use. It does not say how large the piece is. */
export const pieceCidV1 = (root: Uint8Array): CID => CID.createV1(UNSEALED_CODEC, createDigest(TRUNCATED_SHA256, root));

/** FRC-0069's form, which also names the size. */
export function pieceCidV2({ root, paddedSize, size }: Piece): CID {
  const padding = (paddedSize / PADDED_QUAD) * QUAD - size;
  const paddingBytes = varint.encodeTo(padding, new Uint8Array(varint.encodingLength(padding)));
  const digest = concatBytes(paddingBytes, Uint8Array.of(Math.log2(paddedSize / NODE_BYTES)), root);
  return CID.createV1(RAW, createDigest(PIECE_TREE, digest));
}

/** The root in a piece CID of either version, and the padded size if it names one. */
export function readPieceCid(cid: CID, what: string): { root: Uint8Array; paddedSize?: number } {
  const { code, digest } = cid.multihash;
  if (cid.code === UNSEALED_CODEC && code === TRUNCATED_SHA256 && digest.length === NODE_BYTES) return { root: digest };
  // The digest is the padding as a varint, the height and the root.
  const heightAt = digest.findIndex((byte) => byte < 0x80) + 1;
  if (cid.code === RAW && code === PIECE_TREE && heightAt && digest.length === heightAt + 1 + NODE_BYTES) {
    return { root: digest.subarray(-NODE_BYTES), paddedSize: NODE_BYTES * 2 ** (digest[heightAt] as number) };
  }
  throw new InputError(`${what} is not a piece CID, which starts with baga6ea4seaq or bafkzcib.`);
}

export type PieceReport = {
  readonly pieceCid: string;
  readonly pieceCidV2: string;
  readonly size: number;
  readonly paddedSize: number;
};

/** With `expected`, a piece CID of either version, the piece must be that one. */
export function reportPiece(piece: Piece, expected?: CID): Proven<PieceReport> {
  const [v1, v2] = [pieceCidV1(piece.root), pieceCidV2(piece)];
  const { size, paddedSize } = piece;
  const why: Step[] = [
    { check: 'piece-tree', message: `All ${size} bytes were padded to ${paddedSize} and hashed to one root.` },
  ];
  if (expected) {
    const actual = `${expected.code === RAW ? v2 : v1}`;
    if (actual !== `${expected}`) {
      throw refuted('piece-mismatch', `The file's piece CID is ${actual}, not the one expected.`, {
        expected: `${expected}`,
        actual,
      });
    }
    why.push({ check: 'piece-expected', message: 'That is the piece CID that was expected.' });
  }
  return proven({ pieceCid: `${v1}`, pieceCidV2: `${v2}`, size, paddedSize }, why);
}

/** A piece CID as a user types it. */
export function parsePieceCid(text: string): CID {
  const what = 'The expected piece CID';
  const cid = cidAt(text, what);
  readPieceCid(cid, what);
  return cid;
}

/** That a piece lies in an aggregate: by a Merkle path, and for PoDSI (FRC-0058) also in its index. */
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes, equalBytes } from '../../bytes.ts';
import { refuted, type Step } from '../../verdict.ts';
import { toLittleEndian } from './little-endian.ts';
import { hash254, pieceCidV1 } from './piece.ts';

const ENTRY_BYTES = 64n;
const MIN_PIECE_BYTES = 128n;

export interface SizedRoot {
  readonly root: Uint8Array;
  readonly paddedSize: bigint;
}

export interface MerklePath {
  /** The position among the nodes of its level. */
  readonly index: bigint;
  /** The siblings, from the bottom up. */
  readonly path: readonly Uint8Array[];
}

export interface InclusionStatement {
  readonly piece: SizedRoot;
  readonly aggregate: SizedRoot;
  readonly subtreeProof: MerklePath;
  readonly indexProof?: MerklePath;
}

function checkPath(node: SizedRoot, { index, path }: MerklePath, aggregate: SizedRoot, name: 'piece' | 'index'): void {
  const depth = BigInt(path.length);
  if (index >> depth) {
    throw refuted('inclusion-index-invalid', `The ${name} path has ${depth} levels, too few for position ${index}.`);
  }
  if (node.paddedSize << depth !== aggregate.paddedSize) {
    const message = `The ${name} path leads to a tree of ${node.paddedSize << depth} bytes, not ${aggregate.paddedSize}.`;
    throw refuted('inclusion-size-mismatch', message);
  }
  const root = path.reduce(
    (below, sibling, level) => ((index >> BigInt(level)) & 1n ? hash254(sibling, below) : hash254(below, sibling)),
    node.root,
  );
  if (!equalBytes(root, aggregate.root)) {
    throw refuted(`inclusion-${name}-mismatch`, `The ${name} path does not lead to the aggregate's root.`, {
      expected: `${pieceCidV1(aggregate.root)}`,
      actual: `${pieceCidV1(root)}`,
    });
  }
}

function indexEntry({ root, paddedSize }: SizedRoot, offset: bigint): Uint8Array {
  const entry = concatBytes(root, toLittleEndian(offset, 8), toLittleEndian(paddedSize, 8), new Uint8Array(16));
  entry.set(sha256(entry).subarray(0, 16), 48);
  (entry[63] as number) &= 0x3f;
  return entry;
}

export function checkInclusion({ piece, aggregate, subtreeProof, indexProof }: InclusionStatement): Step[] {
  const size = piece.paddedSize;
  if (size < MIN_PIECE_BYTES || size & (size - 1n)) {
    throw refuted('inclusion-size-invalid', `A padded size is a power of two from 128 up, and ${size} is not.`);
  }
  checkPath(piece, subtreeProof, aggregate, 'piece');
  const offset = subtreeProof.index * size;
  const inData: Step = {
    check: 'piece-path',
    message: `${subtreeProof.path.length} hashes lead from the piece, at padded offset ${offset}, to the aggregate's root.`,
  };
  if (!indexProof) return [inData];

  checkPath({ root: hash254(indexEntry(piece, offset)), paddedSize: ENTRY_BYTES }, indexProof, aggregate, 'index');
  const entries = aggregate.paddedSize >> 17n > 4n ? aggregate.paddedSize >> 17n : 4n;
  if (indexProof.index < aggregate.paddedSize / ENTRY_BYTES - entries) {
    throw refuted('inclusion-entry-misplaced', "The piece's entry lies in the aggregate's data, not in its index.");
  }
  const message = `${indexProof.path.length} hashes lead from the piece's entry in the index to the same root.`;
  return [inData, { check: 'index-path', message }];
}

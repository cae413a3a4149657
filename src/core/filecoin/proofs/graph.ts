/** The graph that sealing labels: which earlier nodes each node of a sector depends on. */
import { chacha8 } from '@noble/ciphers/chacha.js';
import { blake2b } from '@noble/hashes/blake2.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bigIntToBytes, bytesToBigInt, concatBytes, utf8ToBytes } from '../../bytes.ts';
import { fromLittleEndian, toLittleEndian } from './little-endian.ts';

/** Besides the node just before, a node has this many parents in its own layer. */
const SAMPLED_PARENTS = 5;
const EXPANDER_PARENTS = 8n;
const FEISTEL_ROUNDS = 3;

export interface Graph {
  readonly nodes: bigint;
  readonly porepId: Uint8Array;
  /** Seal proof types 0 to 4 order the parents otherwise, and cut the permutation to 32 bits. */
  readonly legacy: boolean;
}

const seedFor = (tag: string, { porepId }: Graph): Uint8Array => sha256(concatBytes(utf8ToBytes(tag), porepId));
const wordAt = (bytes: Uint8Array, index: number): bigint => fromLittleEndian(bytes.subarray(8 * index, 8 * index + 8));
const ceilLog2 = (value: bigint): bigint => BigInt((value - 1n).toString(2).length);

/** rust-fil-proofs, `storage-proofs-core/src/drgraph.rs`. */
export function drgParents(graph: Graph, node: bigint): bigint[] {
  if (node < 2n) return Array.from({ length: SAMPLED_PARENTS + 1 }, () => 0n);
  const key = concatBytes(seedFor('Filecoin_DRSample', graph).subarray(0, 28), toLittleEndian(node, 4));
  const random = chacha8(key, new Uint8Array(12), new Uint8Array(16 * SAMPLED_PARENTS));
  const fine = node * BigInt(SAMPLED_PARENTS);
  const sampled = Array.from({ length: SAMPLED_PARENTS }, (_, i) => {
    const reach = 2n << (wordAt(random, 2 * i) % ceilLog2(fine));
    const farthest = reach < fine ? reach : fine;
    const nearest = farthest / 2n > 2n ? farthest / 2n : 2n;
    const distance = nearest + (wordAt(random, 2 * i + 1) % (farthest - nearest + 1n));
    const parent = (fine - distance) / BigInt(SAMPLED_PARENTS);
    return parent === node ? node - 1n : parent;
  });
  return graph.legacy ? [...sampled, node - 1n] : [node - 1n, ...sampled];
}

/** A permutation of the numbers below `size`: a Feistel network, applied until the result is in range. */
function permute(keys: Uint8Array, size: bigint, value: bigint): bigint {
  const halfBits = (ceilLog2(size) + 1n) / 2n;
  const mask = (1n << halfBits) - 1n;
  let result = value;
  do {
    let [left, right] = [result >> halfBits, result & mask];
    for (let round = 0; round < FEISTEL_ROUNDS; round++) {
      const digest = blake2b(concatBytes(bigIntToBytes(right, 8), bigIntToBytes(wordAt(keys, round), 8)));
      [left, right] = [right, left ^ (bytesToBigInt(digest.subarray(0, 8)) & mask)];
    }
    result = (left << halfBits) | right;
  } while (result >= size);
  return result;
}

/** rust-fil-proofs, `storage-proofs-porep/src/stacked/vanilla/graph.rs`. */
export function expanderParents(graph: Graph, node: bigint): bigint[] {
  const keys = seedFor('Filecoin_Feistel', graph);
  return Array.from({ length: Number(EXPANDER_PARENTS) }, (_, i) => {
    const edge = permute(keys, graph.nodes * EXPANDER_PARENTS, node * EXPANDER_PARENTS + BigInt(i));
    return (graph.legacy ? BigInt.asUintN(32, edge) : edge) / EXPANDER_PARENTS;
  });
}

/**
 * OpenZeppelin's standard Merkle tree, which IPC uses for message batches and activity. It sorts
 * the leaves by hash and each pair before hashing, so a root binds which leaves there are and how
 * many, but not their order.
 */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { compareBytes, concatBytes } from '../bytes.ts';

export interface MerkleTree {
  /** 32 zero bytes for no leaves, as in an empty batch. */
  readonly root: Uint8Array;
  /** The siblings from the leaf that was given at `index` up to the root. */
  proof(index: number): Uint8Array[];
}

/** Hashing twice keeps a leaf from passing for an inner node. */
export const leafHash = (encoded: Uint8Array): Uint8Array => keccak_256(keccak_256(encoded));

const pairHash = (a: Uint8Array, b: Uint8Array): Uint8Array =>
  keccak_256(compareBytes(a, b) <= 0 ? concatBytes(a, b) : concatBytes(b, a));

export function merkleTree(leaves: readonly Uint8Array[]): MerkleTree {
  // A binary heap in an array, with the sorted leaves at its end in reverse.
  const nodes: Uint8Array[] = new Array(Math.max(0, 2 * leaves.length - 1));
  const places: number[] = new Array(leaves.length);
  const node = (place: number): Uint8Array => nodes[place] as Uint8Array;
  [...leaves.entries()]
    .sort(([, a], [, b]) => compareBytes(a, b))
    .forEach(([index, leaf], rank) => {
      places[index] = nodes.length - 1 - rank;
      nodes[nodes.length - 1 - rank] = leaf;
    });
  for (let place = leaves.length - 2; place >= 0; place--) {
    nodes[place] = pairHash(node(2 * place + 1), node(2 * place + 2));
  }
  return {
    root: nodes[0] ?? new Uint8Array(32),
    proof(index) {
      const siblings: Uint8Array[] = [];
      for (let place = places[index] as number; place > 0; place = (place - 1) >> 1) {
        siblings.push(node(place % 2 ? place + 1 : place - 1));
      }
      return siblings;
    },
  };
}

/** The root that a proof leads to, as the parent's contract computes it. */
export const foldProof = (leaf: Uint8Array, proof: readonly Uint8Array[]): Uint8Array => proof.reduce(pairHash, leaf);

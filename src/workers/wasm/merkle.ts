import type { Instance } from './module.ts';

const HASH_BYTES = 32;
const LEAF = 0;

/** CometBFT's Merkle root, computed in the free memory from `nodes` up. */
export function merkleRoot(instance: Instance, nodes: number, leaves: readonly Uint8Array[]): Uint8Array {
  const input = nodes + HASH_BYTES * (leaves.length + 1);
  // All room is taken first, so that no failure can leave digests owed.
  instance.reserve(input + 1 + leaves.reduce((most, { length }) => Math.max(most, length), 0));
  leaves.forEach((leaf, i) => {
    instance.bytes[input] = LEAF;
    instance.bytes.set(leaf, input + 1);
    instance.wasm.sha256Later(nodes + HASH_BYTES * i, input, 1 + leaf.length);
  });
  if (leaves.length) instance.wasm.merkleRoot(nodes, leaves.length);
  else instance.wasm.sha256(nodes, input, 0);
  return instance.bytes.slice(nodes, nodes + HASH_BYTES);
}

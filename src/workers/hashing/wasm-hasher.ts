import { createBLAKE2b } from 'hash-wasm';
import { type BulkHasher, NODE_BYTES } from '../../core/bulk-hasher.ts';
import { loadSha256 } from './sha256.ts';

export async function loadWasmHasher(): Promise<BulkHasher> {
  const [sha256, blake2b] = await Promise.all([loadSha256(), createBLAKE2b(256)]);
  return {
    sha256Tree: async (nodes, levels, truncate) => sha256.tree(nodes, levels, truncate),
    async blake2b256(blocks) {
      const digests = new Uint8Array(NODE_BYTES * blocks.length);
      for (const [i, block] of blocks.entries())
        digests.set(blake2b.init().update(block).digest('binary'), NODE_BYTES * i);
      return digests;
    },
  };
}

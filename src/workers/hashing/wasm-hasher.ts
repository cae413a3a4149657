import { createBLAKE2b } from 'hash-wasm';
import { type BulkHasher, NODE_BYTES } from '../../core/bulk-hasher.ts';
import { loadSha256 } from './sha256.ts';

const hashEach = (hash: (message: Uint8Array) => Uint8Array) => async (messages: readonly Uint8Array[]) => {
  const digests = new Uint8Array(NODE_BYTES * messages.length);
  for (const [i, message] of messages.entries()) digests.set(hash(message), NODE_BYTES * i);
  return digests;
};

export async function loadWasmHasher(): Promise<BulkHasher> {
  const [sha256, blake2b] = await Promise.all([loadSha256(), createBLAKE2b(256)]);
  return {
    sha256Tree: async (nodes, levels, truncate) => sha256.tree(nodes, levels, truncate),
    sha256: hashEach(sha256.hash),
    blake2b256: hashEach((message) => blake2b.init().update(message).digest('binary')),
  };
}

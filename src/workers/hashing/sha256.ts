import { NODE_BYTES, requireWholeTrees } from '../../core/bulk-hasher.ts';
import { Instance, loadModule } from '../wasm/module.ts';

/** Input passes through the module this much at a time, so its memory stays small and in cache. */
const CHUNK_LEVELS = 12;
const CHUNK_BYTES = NODE_BYTES << CHUNK_LEVELS;
const BLOCK_BYTES = 64;

export interface Sha256Stream {
  update(bytes: Uint8Array): Sha256Stream;
  /** The hash of everything given so far. */
  digest(): Uint8Array;
}

export interface WasmSha256 {
  hash(bytes: Uint8Array): Uint8Array;
  /** Any number of streams may be open at once. */
  stream(): Sha256Stream;
  /** As `BulkHasher.sha256Tree`. One level is the hash of each pair. */
  tree(nodes: Uint8Array, levels: number, truncate?: boolean): Uint8Array;
}

export async function loadSha256(): Promise<WasmSha256> {
  const instance = new Instance(await loadModule());
  const state = instance.wasm.heapBase();
  const input = state + BLOCK_BYTES;
  instance.reserve(input + CHUNK_BYTES + BLOCK_BYTES);
  const { wasm, bytes: memory } = instance;

  function stream(): Sha256Stream {
    wasm.sha256Start(state);
    // The state and the unfinished block, which lie side by side in the module's memory.
    const saved = memory.slice(state, input + BLOCK_BYTES);
    let total = 0;
    const self: Sha256Stream = {
      update(bytes) {
        memory.set(saved, state);
        for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
          const chunk = bytes.subarray(at, at + CHUNK_BYTES);
          const filled = (total % BLOCK_BYTES) + chunk.length;
          const blocks = Math.floor(filled / BLOCK_BYTES);
          memory.set(chunk, input + (total % BLOCK_BYTES));
          wasm.sha256Blocks(state, input, blocks);
          memory.copyWithin(input, input + blocks * BLOCK_BYTES, input + filled);
          total += chunk.length;
        }
        saved.set(memory.subarray(state, input + BLOCK_BYTES));
        return self;
      },
      digest() {
        memory.set(saved, state);
        wasm.sha256Finish(state, input, total, state);
        return memory.slice(state, state + NODE_BYTES);
      },
    };
    return self;
  }

  function hash(bytes: Uint8Array): Uint8Array {
    if (bytes.length > CHUNK_BYTES) return stream().update(bytes).digest();
    memory.set(bytes, input);
    wasm.sha256(state, input, bytes.length);
    return memory.slice(state, state + NODE_BYTES);
  }

  function tree(nodes: Uint8Array, levels: number, truncate = false): Uint8Array {
    requireWholeTrees(nodes, levels);
    if (levels > CHUNK_LEVELS) return tree(tree(nodes, CHUNK_LEVELS, truncate), levels - CHUNK_LEVELS, truncate);
    const above = new Uint8Array(nodes.length / 2 ** levels);
    for (let at = 0; at < nodes.length; at += CHUNK_BYTES) {
      const chunk = nodes.subarray(at, at + CHUNK_BYTES);
      memory.set(chunk, input);
      for (let level = 1; level <= levels; level++) {
        wasm.sha256Pairs(input, (chunk.length / NODE_BYTES) >> level, truncate);
      }
      above.set(memory.subarray(input, input + (chunk.length >> levels)), at / 2 ** levels);
    }
    return above;
  }

  return { hash, stream, tree };
}

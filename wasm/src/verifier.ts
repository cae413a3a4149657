/** The module's exports. It has no allocator: the caller lays out all memory from `heapBase()` up. */
export { sha256Start } from '../build/sha2';
export { ed25519Verify } from './ed25519';
export { ed25519BuildTable, ed25519TableBytes } from './ed25519-table';
export { merkleRoot } from './merkle';
export * from './probes';
export { secp256k1Verify } from './secp256k1';
export { secp256k1BuildTable, secp256k1TableBytes } from './secp256k1-table';
export { sha256, sha256Blocks, sha256Finish, sha256Later, sha256Pairs } from './sha2';

export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}

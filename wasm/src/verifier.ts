/** The module's exports. It has no allocator: the caller lays out all memory from `heapBase()` up. */
export { sha256Start } from '../build/sha2';
export { sha256, sha256Blocks, sha256Finish, sha256Pairs } from './sha2';

export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}

/** Hashes large batches, on whichever device is faster. */
export interface BulkHasher {
  /**
   * Climbs `levels` levels of a binary SHA-256 tree. `nodes` holds 32-byte nodes, a multiple of
   * 2^levels of them, and the result holds the nodes above them in order. With `truncate` each
   * parent keeps 254 bits, as in Filecoin's piece trees.
   */
  sha256Tree(nodes: Uint8Array, levels: number, truncate?: boolean): Promise<Uint8Array>;
  /** The digest of each message, 32 bytes each, in order. */
  sha256(messages: readonly Uint8Array[]): Promise<Uint8Array>;
  /** Likewise. */
  blake2b256(messages: readonly Uint8Array[]): Promise<Uint8Array>;
}

export const NODE_BYTES = 32;

export function requireWholeTrees(nodes: Uint8Array, levels: number): void {
  if (Number.isInteger(levels) && levels >= 0 && nodes.length % (NODE_BYTES * 2 ** levels) === 0) return;
  throw new RangeError(`${nodes.length} bytes are not whole trees of ${levels} levels`);
}

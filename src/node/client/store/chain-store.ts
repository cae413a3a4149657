import type { Ranges } from '../../platform/ranges.ts';

export interface HeaderRecord {
  readonly height: number;
  readonly bytes: Uint8Array;
}

/**
 * What one node has verified from one trust root. Its contents are trusted, so a store must never
 * give back damaged bytes, nor those of another root. No method rejects: a store that cannot write
 * says so through events, and a record that it cannot read is absent.
 */
export interface ChainStore {
  /** The heights that `getHeader` can give now. */
  heights(): Ranges;
  getHeader(height: number): Promise<Uint8Array | undefined>;
  /** May prune the lowest heights to keep its budget, but never the highest. */
  putHeaders(records: readonly HeaderRecord[]): Promise<void>;
  /** Whether older history would fit without pruning. Filling in history stops when it would not. */
  hasRoom(): boolean;
  /** About how many more headers of history would fit. */
  room(): number;
  /**
   * A few small named values that qualify the headers, such as the record of a fork. Pruning leaves
   * them alone, and a store that loses one gives up the headers too.
   */
  getMeta(name: string): Promise<Uint8Array | undefined>;
  putMeta(name: string, bytes: Uint8Array): Promise<void>;
}

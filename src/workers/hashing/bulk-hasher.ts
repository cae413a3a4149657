import type { BulkHasher } from '../../core/bulk-hasher.ts';
import { loadWasmHasher } from './wasm-hasher.ts';

export type Backend = 'gpu' | 'wasm';
export type BackendChoice = Backend | 'auto';

export interface HasherStatus {
  /** What hashed the latest batch. */
  readonly backend: Backend;
  /** One sentence on why. */
  readonly note: string;
}

export interface SelectingHasher extends BulkHasher {
  status(): HasherStatus;
  close(): void;
}

export async function createBulkHasher(_choice: BackendChoice = 'auto'): Promise<SelectingHasher> {
  return {
    ...(await loadWasmHasher()),
    status: () => ({ backend: 'wasm', note: 'WASM does the hashing.' }),
    close() {},
  };
}

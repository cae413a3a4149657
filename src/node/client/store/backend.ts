/** The version of the stored format: of entry keys, of frames, and of where a backend puts them. */
export const FORMAT_VERSION = 1;

export type ProblemReason =
  'storage-denied' | 'storage-full' | 'storage-newer' | 'storage-damaged' | 'storage-interrupted' | 'storage-failed';

export interface StorageProblem {
  readonly reason: ProblemReason;
  /** What happened, and what it means for the data. */
  readonly message: string;
}

/** What a backend throws when it knows the cause. */
export class StorageError extends Error {
  override readonly name = 'StorageError';
  readonly reason: ProblemReason;

  constructor(reason: ProblemReason, message: string) {
    super(message);
    this.reason = reason;
  }
}

/**
 * Blobs by key, shared with other tabs or processes. A blob is written once and never changed, and
 * appears whole or not at all. That is all the database needs to be safe without locks.
 */
export interface StoreBackend {
  /** Says to the user where the data is. */
  readonly place: string;
  list(prefix: string): Promise<string[]>;
  read(key: string): Promise<Uint8Array | undefined>;
  /** Removes nothing unless all of `add` was written. */
  commit(add: ReadonlyMap<string, Uint8Array>, remove: readonly string[]): Promise<void>;
  close(): void;
}

/** Opens a backend, and reports what it had to mend on the way. */
export type BackendOpener = (report: (problem: StorageProblem) => void) => Promise<StoreBackend>;

/** Stands in for storage that cannot be used. */
export function memoryBackend(): StoreBackend {
  const blobs = new Map<string, Uint8Array>();
  return {
    place: 'memory',
    list: async (prefix) => [...blobs.keys()].filter((key) => key.startsWith(prefix)),
    read: async (key) => blobs.get(key),
    async commit(add, remove) {
      for (const [key, bytes] of add) blobs.set(key, bytes);
      for (const key of remove) blobs.delete(key);
    },
    close: () => blobs.clear(),
  };
}

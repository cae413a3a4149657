import { type DBSchema, deleteDB, type IDBPDatabase, openDB } from 'idb';
import { messageOf } from '../../../core/verdict.ts';
import { type BackendOpener, FORMAT_VERSION, StorageError, type StoreBackend } from './backend.ts';
import { Database, type DatabaseOptions } from './database.ts';

const BLOBS = 'blobs';
/** Opening waits for as long as a frozen tab holds up an upgrade, which can be for ever. */
const OPEN_DEADLINE_MS = 15_000;

interface Schema extends DBSchema {
  [BLOBS]: { key: string; value: Uint8Array };
}

const newer = (): StorageError =>
  new StorageError(
    'storage-newer',
    'A newer version of Sextant has written this browser’s database. It is left as it is, and nothing is saved until you reload into that version.',
  );

function explain(error: unknown): unknown {
  switch ((error as Error | undefined)?.name) {
    case 'VersionError':
      return newer();
    case 'QuotaExceededError':
      return new StorageError(
        'storage-full',
        'The browser has no more room for this site, so less history is kept. Free some disk space, then reload.',
      );
    case 'SecurityError':
    case 'NotAllowedError':
    case 'InvalidStateError':
    case 'ReferenceError':
      return new StorageError(
        'storage-denied',
        'The browser does not let this page use storage, so nothing is saved. Allow site data for it, then reload.',
      );
    case 'UnknownError':
      return new StorageError(
        'storage-damaged',
        `The browser cannot use its database (${messageOf(error)}), so nothing is saved. If a reload does not help, clear this site’s data.`,
      );
    default:
      return error;
  }
}

function withDeadline<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const message = 'The browser’s database did not open, so nothing is saved. Close other Sextant tabs, then reload.';
    const timer = setTimeout(() => reject(new StorageError('storage-failed', message)), OPEN_DEADLINE_MS);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export function indexedDbBackend(name: string): BackendOpener {
  return async (report): Promise<StoreBackend> => {
    let connection: Promise<IDBPDatabase<Schema>> | undefined;
    let closed = false;

    function disconnect(): void {
      connection?.then(
        (database) => database.close(),
        () => undefined,
      );
      connection = undefined;
    }

    const connect = (): Promise<IDBPDatabase<Schema>> =>
      openDB<Schema>(name, FORMAT_VERSION, {
        upgrade: (database) => void database.createObjectStore(BLOBS),
        // Another tab upgrades or deletes it, or the user clears site data: the next use finds out which.
        blocking: disconnect,
        terminated: disconnect,
      });

    async function connectOrRebuild(): Promise<IDBPDatabase<Schema>> {
      const database = await connect();
      if (database.objectStoreNames.contains(BLOBS)) return database;
      database.close();
      await deleteDB(name);
      report({ reason: 'storage-damaged', message: 'The browser’s database had lost its table, and was made anew.' });
      return connect();
    }

    async function use<T>(work: (database: IDBPDatabase<Schema>) => Promise<T>): Promise<T> {
      try {
        if (closed) throw new Error('the database is closed');
        connection ??= withDeadline(connectOrRebuild());
        return await work(await connection);
      } catch (error) {
        throw explain(error);
      }
    }

    await use(async () => undefined);
    return {
      place: 'IndexedDB',
      list: (prefix) => use((database) => database.getAllKeys(BLOBS, IDBKeyRange.bound(prefix, `${prefix}\uffff`))),
      read: (key) =>
        use(async (database) => {
          const blob: unknown = await database.get(BLOBS, key).catch((error: Error) => {
            // Chromium keeps a large value in a file of its own, and says this when that file is lost.
            if (error.name === 'NotReadableError') return null;
            throw error;
          });
          if (blob === undefined) return undefined;
          return blob instanceof Uint8Array ? blob : new Uint8Array(0);
        }),
      commit: (add, remove) =>
        use(async (database) => {
          const { store, done } = database.transaction(BLOBS, 'readwrite');
          // A request that fails aborts the transaction, and `done` rejects with the cause.
          done.catch(() => undefined);
          const requests: Promise<unknown>[] = [];
          for (const [key, bytes] of add) requests.push(store.put(bytes, key).catch(() => undefined));
          for (const key of remove) requests.push(store.delete(key).catch(() => undefined));
          await Promise.all([done, ...requests]);
        }),
      close() {
        closed = true;
        disconnect();
      },
    };
  };
}

/** The database of this page's origin, shared by its tabs. */
export function openBrowserDatabase(options?: DatabaseOptions, name = 'sextant'): Promise<Database> {
  return Database.open(indexedDbBackend(name), options);
}

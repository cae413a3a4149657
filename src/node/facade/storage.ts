/** What is kept across visits and runs. */
export {
  type BackendOpener,
  FORMAT_VERSION,
  StorageError,
  type StorageProblem,
  type StoreBackend,
} from '../client/store/backend.ts';
export type { ChainStore } from '../client/store/chain-store.ts';
export { codeShelf } from '../client/store/code-shelf.ts';
export { Database, type DatabaseOptions } from '../client/store/database.ts';
export { openBrowserDatabase } from '../client/store/indexed-db.ts';
export { memoryStore } from '../client/store/memory.ts';
export { onSameClock } from '../client/store/same-clock.ts';
export { stateShelf } from '../client/store/state-shelf.ts';

import type { BackendChoice } from '../../../workers/hashing/bulk-hasher.ts';
import { readPreference, writePreference } from '../../browser/preferences.ts';

const PREFERENCE = 'hash-backend';

/** Holds the choice for this page where the browser will not store it. */
let unsaved: BackendChoice | undefined;

/** What the user chose for bulk hashing. Pass it to `createBulkHasher`. */
export function hashBackend(): BackendChoice {
  const stored = unsaved ?? readPreference(PREFERENCE);
  return stored === 'gpu' || stored === 'wasm' ? stored : 'auto';
}

export function setHashBackend(choice: BackendChoice): void {
  unsaved = writePreference(PREFERENCE, choice) ? undefined : choice;
}

import { InputError } from '../../core/verdict.ts';
import { forgetHeaders } from './access.ts';
import { readShelf, writeShelf } from './network-storage.ts';
import { sharedDatabase } from './run.ts';
import { MAX_NETWORKS, type Shelf, staleRoots } from './saved-networks.ts';

/** Changes the saved networks, or throws, before it returns. It resolves once the headers that this leaves stale are gone. */
export function changeShelf(change: (shelf: Shelf) => Shelf): Promise<unknown> {
  const before = readShelf();
  const after = change(before);
  if (!writeShelf(after)) {
    throw new InputError(
      after.saved.length > MAX_NETWORKS
        ? `There are ${MAX_NETWORKS} saved networks already: forget one first.`
        : "This browser's storage is full or denied, so the saved networks are unchanged.",
    );
  }
  forgetHeaders([...before.saved, ...before.removed], [...after.saved, ...after.removed]);
  return Promise.all(staleRoots(before, after).map(async (trust) => (await sharedDatabase()).forget(trust)));
}

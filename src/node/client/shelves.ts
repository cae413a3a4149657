/**
 * IPLD blocks that are at hand without a source: files that the user brought, and actor code kept from an
 * earlier visit. A CID names the same bytes on every chain, so all nodes share them.
 */
import { CID } from 'multiformats/cid';

export interface Shelf {
  /** It is believed no more than a source. */
  get(cid: CID): Promise<Uint8Array | undefined>;
  /** Hears of each block that a source gave and that matched its CID. */
  offer?(cid: CID, bytes: Uint8Array): void;
}

const shelves = new Set<Shelf>();

/** Gives the way to take it away again. */
export function addShelf(shelf: Shelf): () => void {
  shelves.add(shelf);
  return () => shelves.delete(shelf);
}

/** A block from the first shelf whose copy passes `accept`, which throws otherwise, or else from `fetch`. */
export async function shelvedOr(
  binaryCid: Uint8Array,
  accept: (bytes: Uint8Array) => Uint8Array,
  fetch: () => Promise<Uint8Array>,
): Promise<Uint8Array> {
  if (!shelves.size) return fetch();
  const cid = CID.decode(binaryCid);
  for (const shelf of shelves) {
    try {
      const bytes = await shelf.get(cid);
      if (bytes) return accept(bytes);
    } catch {
      // A shelf that lacks the block, or is damaged, leaves it to the sources.
    }
  }
  const bytes = await fetch();
  for (const shelf of shelves) shelf.offer?.(cid, bytes);
  return bytes;
}

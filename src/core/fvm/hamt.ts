import { sha256 } from '@noble/hashes/sha2.js';
import type { CID } from 'multiformats/cid';
import { bytesToBigInt } from '../bytes.ts';
import { type Cbor, isCid, isMap } from '../cbor.ts';
import type { BlockGetter } from '../ipld.ts';
import { type Change, type TrieEntry, type TrieFormat, trieDiff, trieGet } from './trie.ts';

export const HAMT: TrieFormat = {
  name: 'HAMT',
  pathOf: (key) => bytesToBigInt(sha256(key)),
  pointer(value) {
    // Until 2021 a pointer was wrapped in a map: under "0" for a link, under "1" for a bucket.
    const pointer = isMap(value) ? (value['0'] ?? value['1']) : value;
    return isCid(pointer) ? { cid: pointer, skippedBits: 0, skipped: 0n } : { bucket: pointer };
  },
};

/** The value under `key` in a HAMT of bit width 5, or undefined if there provably is none. */
export const hamtGet = (get: BlockGetter, root: CID, key: Uint8Array): Promise<Cbor | undefined> =>
  trieGet(get, HAMT, root, key);

/** Fetches only what changed, and only as far as the caller reads. */
export const hamtDiff = (get: BlockGetter, before: CID, after: CID): AsyncGenerator<Change<Uint8Array, Cbor>> =>
  trieDiff(get, HAMT, before, after);

/** Fetches only as far as the caller reads. */
export async function* hamtEntries(get: BlockGetter, root: CID): AsyncGenerator<TrieEntry> {
  for await (const { key, after } of trieDiff(get, HAMT, undefined, root)) yield { key, value: after as Cbor };
}

/** Changes a HAMT. Its shape depends only on its entries, so any order of writes gives Filecoin's root. */
import type { CID } from 'multiformats/cid';
import { bigIntToBytes, compareBytes } from '../bytes.ts';
import { type Cbor, isList } from '../cbor.ts';
import type { BlockGetter } from '../ipld.ts';
import { HAMT } from './hamt.ts';
import { follow, indexAt, loadNode, type Place, placeBelow, type TrieEntry } from './trie.ts';

export interface WritableBlocks {
  readonly get: BlockGetter;
  putCbor(value: unknown): CID;
}

/** Without a value, it deletes the key. */
export interface HamtWrite {
  readonly key: Uint8Array;
  readonly value: Cbor | undefined;
}

type PlacedWrite = HamtWrite & { readonly path: bigint };
type Pointers = Map<number, Cbor>;
type Bucket = readonly (readonly [key: Uint8Array, value: Cbor])[];

const BUCKET_SIZE = 3;

/** No pointer stands for an empty bucket. */
const sortedBucket = (bucket: Bucket): Cbor | undefined =>
  bucket.length ? bucket.toSorted(([a], [b]) => compareBytes(a, b)) : undefined;

function saveNode(blocks: WritableBlocks, pointers: Pointers): CID {
  const indexes = [...pointers.keys()].sort((a, b) => a - b);
  const bitfield = indexes.reduce((bits, index) => bits | (1n << BigInt(index)), 0n);
  return blocks.putCbor([bigIntToBytes(bitfield), indexes.map((index) => pointers.get(index))]);
}

/** A node below the root whose entries would fit one bucket becomes that bucket. */
function pointerTo(blocks: WritableBlocks, pointers: Pointers): Cbor | undefined {
  const all = [...pointers.values()];
  const entries = all.every(isList) ? ((all as Bucket[]).flat() as Bucket) : undefined;
  return entries && entries.length <= BUCKET_SIZE ? sortedBucket(entries) : saveNode(blocks, pointers);
}

async function writeNode(
  blocks: WritableBlocks,
  place: Place,
  pointers: Pointers,
  writes: readonly PlacedWrite[],
): Promise<Pointers> {
  for (const index of new Set(writes.map(({ path }) => indexAt(path, place.depth)))) {
    const own = writes.filter(({ path }) => indexAt(path, place.depth) === index);
    const old = pointers.has(index) ? follow(HAMT, place, index, pointers.get(index) as Cbor) : [];
    const pointer = Array.isArray(old)
      ? await writeBucket(blocks, placeBelow(place, index), [...(old as (TrieEntry & PlacedWrite)[]), ...own])
      : pointerTo(blocks, await writeNode(blocks, old, await loadNode(blocks.get, HAMT, old), own));
    if (pointer === undefined) pointers.delete(index);
    else pointers.set(index, pointer);
  }
  return pointers;
}

/** The last write to a key counts. A bucket that overflows becomes a node. */
async function writeBucket(
  blocks: WritableBlocks,
  place: Place,
  writes: readonly PlacedWrite[],
): Promise<Cbor | undefined> {
  const kept = [...new Map(writes.map((write) => [write.path, write])).values()].filter(
    ({ value }) => value !== undefined,
  );
  if (kept.length > BUCKET_SIZE) return saveNode(blocks, await writeNode(blocks, place, new Map(), kept));
  return sortedBucket(kept.map(({ key, value }) => [key, value as Cbor]));
}

/** The root after these writes. An undefined root is an empty HAMT. */
export async function hamtWrite(
  blocks: WritableBlocks,
  root: CID | undefined,
  writes: readonly HamtWrite[],
): Promise<CID> {
  const top = { path: 0n, depth: 0 };
  const pointers: Pointers = root ? await loadNode(blocks.get, HAMT, { ...top, cid: root }) : new Map();
  const placed = writes.map((write) => ({ ...write, path: HAMT.pathOf(write.key) }));
  return saveNode(blocks, await writeNode(blocks, top, pointers, placed));
}

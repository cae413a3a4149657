/** The storage of an EVM actor. The path is the slot itself, unhashed, and a zero is never stored. */
import type { CID } from 'multiformats/cid';
import { bigIntToBytes, bytesToBigInt } from '../bytes.ts';
import { asBytes, asCid, asCount, asList, asMap, type Cbor, unknownFormat } from '../cbor.ts';
import type { BlockGetter } from '../ipld.ts';
import { type TrieFormat, trieDiff, trieGet } from './trie.ts';

export interface SlotChange {
  readonly slot: bigint;
  readonly before: bigint;
  readonly after: bigint;
}

function wordOf(value: Cbor | undefined): bigint {
  if (value === undefined) return 0n;
  const bytes = asBytes(value, 'A storage word');
  if (bytes.length > 32) throw unknownFormat('A storage word', 'at most 32 bytes');
  return bytesToBigInt(bytes);
}

const KAMT: TrieFormat = {
  name: 'KAMT',
  pathOf: wordOf,
  pointer(value, what) {
    const pointer = asMap(value, what);
    if (Object.keys(pointer).length !== 1) throw unknownFormat(what, 'either a link or a bucket');
    if (pointer.l === undefined) return { bucket: pointer.v };
    const [cid, length, extension] = asList(pointer.l, what, 3);
    const skippedBits = asCount(length, what);
    if (skippedBits % 5 || skippedBits > 255) throw unknownFormat(what, 'an extension over whole levels');
    const bytes = asBytes(extension, what, Math.ceil(skippedBits / 8));
    const skipped = bytesToBigInt(bytes) >> BigInt(8 * bytes.length - skippedBits);
    return { cid: asCid(cid, what), skippedBits, skipped };
  },
};

/** The word in `slot`: zero if it is provably absent. */
export async function kamtGet(get: BlockGetter, root: CID, slot: bigint): Promise<bigint> {
  return wordOf(await trieGet(get, KAMT, root, bigIntToBytes(slot, 32)));
}

/** Changed slots in rising order, fetching only what changed. An undefined root is an empty storage. */
export async function* kamtDiff(
  get: BlockGetter,
  before: CID | undefined,
  after: CID | undefined,
): AsyncGenerator<SlotChange> {
  for await (const change of trieDiff(get, KAMT, before, after)) {
    yield { slot: wordOf(change.key), before: wordOf(change.before), after: wordOf(change.after) };
  }
}

/** The slots that are not zero, in rising order. Fetches only as far as the caller reads. */
export async function* kamtEntries(get: BlockGetter, root: CID): AsyncGenerator<{ slot: bigint; value: bigint }> {
  for await (const { slot, after } of kamtDiff(get, undefined, root)) yield { slot, value: after };
}

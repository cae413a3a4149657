/**
 * What the HAMT and the KAMT share. Both file an entry under a path of 256 bits, of which each level
 * takes five. They differ in how a key becomes a path and in how a pointer is written.
 *
 * A clear bit, a bucket without the key or an extension that leaves the path proves absence. A block
 * that the getter lacks proves nothing, and its `unavailable` verdict passes through.
 */
import type { CID } from 'multiformats/cid';
import { bytesToBigInt, equalBytes } from '../bytes.ts';
import { asBytes, asList, type Cbor, encodeCbor, unknownFormat } from '../cbor.ts';
import type { BlockGetter } from '../ipld.ts';
import { unverified } from '../verdict.ts';
import { loadCbor } from './blocks.ts';

const PATH_BITS = 256;
const LEVEL_BITS = 5;

export interface TrieEntry {
  readonly key: Uint8Array;
  readonly value: Cbor;
}

/** An entry that differs between two roots. A side that lacks it is undefined. */
export interface Change<Key, Value> {
  readonly key: Key;
  readonly before: Value | undefined;
  readonly after: Value | undefined;
}

export interface TrieLink {
  readonly cid: CID;
  /** Levels that have only one child are skipped: this many bits of the path must equal `skipped`. */
  readonly skippedBits: number;
  readonly skipped: bigint;
}

export interface TrieFormat {
  readonly name: string;
  pathOf(key: Uint8Array): bigint;
  pointer(value: Cbor, what: string): TrieLink | { readonly bucket: Cbor | undefined };
}

/** The node that holds every path which shares its first `depth` bits with `path`. The other bits are 0. */
export interface Subtree {
  readonly cid: CID;
  readonly path: bigint;
  readonly depth: number;
}

type Item = Subtree | (TrieEntry & { readonly path: bigint });

const prefix = (path: bigint, bits: number): bigint => path >> BigInt(PATH_BITS - bits);

/** The last level has only the one bit that is left. */
const levelBits = (depth: number): number => Math.min(LEVEL_BITS, PATH_BITS - depth);

/** The pointer of a node at `depth` that `path` takes. */
export const indexAt = (path: bigint, depth: number): number =>
  Number(BigInt.asUintN(levelBits(depth), prefix(path, depth + levelBits(depth))));

/** The pointers of a node, by the value of the path's next bits. */
export async function loadNode(
  get: BlockGetter,
  format: TrieFormat,
  { cid, depth }: Subtree,
): Promise<Map<number, Cbor>> {
  // Each step uses up bits of the path, so this also ends any walk that goes round in a circle.
  if (depth >= PATH_BITS) throw unverified('structure-too-deep', `A ${format.name} is deeper than its keys are long.`);
  const what = `A ${format.name} node`;
  const node = asList(await loadCbor(get, cid), what, 2);
  const pointers = asList(node[1], what);
  const bitfield = asBytes(node[0], what);
  const width = 2 ** levelBits(depth);
  const mask = bitfield.length > 32 ? Number.POSITIVE_INFINITY : Number(bytesToBigInt(bitfield));
  if (mask >= 2 ** width) throw unknownFormat(what, `a bitfield of ${width} bits`);
  const slots = new Map<number, Cbor>();
  for (let index = 0; index < width; index++) {
    if ((mask >>> index) & 1) slots.set(index, pointers[slots.size] as Cbor);
  }
  if (slots.size !== pointers.length) throw unknownFormat(what, 'one pointer for each set bit');
  if (depth && !slots.size) throw unknownFormat(what, 'at least one pointer below the root');
  return slots;
}

export type Place = Omit<Subtree, 'cid'>;

/** The place that pointer `index` of `parent` stands for. */
export function placeBelow(parent: Place, index: number): Place {
  const depth = parent.depth + levelBits(parent.depth);
  return { depth, path: parent.path | (BigInt(index) << BigInt(PATH_BITS - depth)) };
}

/** Where pointer `index` of `parent` leads: to a subtree, or to the entries of a bucket. */
export function follow(format: TrieFormat, parent: Place, index: number, value: Cbor): Subtree | Item[] {
  const what = `A ${format.name} pointer`;
  const { depth, path } = placeBelow(parent, index);
  const pointer = format.pointer(value, what);
  if ('cid' in pointer) {
    const end = depth + pointer.skippedBits;
    return { cid: pointer.cid, depth: end, path: path | (pointer.skipped << BigInt(PATH_BITS - end)) };
  }
  const entries = asList(pointer.bucket, what).map((pair) => {
    const fields = asList(pair, what, 2);
    const key = asBytes(fields[0], what);
    return { key, value: fields[1] as Cbor, path: format.pathOf(key) };
  });
  // With each entry tied to its place, one block cannot stand in many places and multiply a walk.
  const paths = new Set(entries.map((entry) => entry.path));
  const misplaced = entries.some((entry) => prefix(entry.path, depth) !== prefix(path, depth));
  if (!paths.size || paths.size !== entries.length || misplaced) {
    throw unknownFormat(what, 'distinct keys that belong in this bucket');
  }
  return entries.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** The value under `key`, or undefined if there provably is none. */
export async function trieGet(
  get: BlockGetter,
  format: TrieFormat,
  root: CID,
  key: Uint8Array,
): Promise<Cbor | undefined> {
  const path = format.pathOf(key);
  for (let subtree: Subtree = { cid: root, path: 0n, depth: 0 }; ; ) {
    const slots = await loadNode(get, format, subtree);
    const index = indexAt(path, subtree.depth);
    if (!slots.has(index)) return undefined;
    const next = follow(format, subtree, index, slots.get(index) as Cbor);
    if (Array.isArray(next)) return (next.find((entry) => entry.path === path) as TrieEntry | undefined)?.value;
    if (next.depth < PATH_BITS && prefix(path, next.depth) !== prefix(next.path, next.depth)) return undefined;
    subtree = next;
  }
}

/** Replaces the subtree on top of `stack` with its children, the lowest path on top. */
async function expand(get: BlockGetter, format: TrieFormat, stack: Item[]): Promise<void> {
  const subtree = stack.pop() as Subtree;
  const slots = await loadNode(get, format, subtree);
  stack.push(...[...slots].flatMap(([index, pointer]) => follow(format, subtree, index, pointer)).reverse());
}

/** Negative if `a` is to be handled first: the lower path, and on one path the wider item. */
function precedence(a: Item | undefined, b: Item | undefined): number {
  if (!a || !b) return a ? -1 : 1;
  if (a.path !== b.path) return a.path < b.path ? -1 : 1;
  const depthOf = (item: Item): number => ('cid' in item ? item.depth : Number.MAX_SAFE_INTEGER);
  return depthOf(a) - depthOf(b);
}

/**
 * The entries that differ, in the order of their paths. A subtree that both sides share is not
 * fetched, and nothing is fetched beyond what the caller reads. An undefined root is an empty trie.
 */
export async function* trieDiff(
  get: BlockGetter,
  format: TrieFormat,
  before: CID | undefined,
  after: CID | undefined,
): AsyncGenerator<Change<Uint8Array, Cbor>> {
  const start = (cid: CID | undefined): Item[] => (cid ? [{ cid, path: 0n, depth: 0 }] : []);
  const [left, right] = [start(before), start(after)];
  while (left.length || right.length) {
    const [a, b] = [left.at(-1), right.at(-1)];
    const order = precedence(a, b);
    const first = (order <= 0 ? a : b) as Item;
    const sides = order === 0 ? [left, right] : [order < 0 ? left : right];
    if ('cid' in first && (order !== 0 || !first.cid.equals((b as Subtree).cid))) {
      await Promise.all(sides.map((side) => expand(get, format, side)));
      continue;
    }
    for (const side of sides) side.pop();
    if ('cid' in first) continue;
    const was = order <= 0 ? (a as TrieEntry).value : undefined;
    const is = order >= 0 ? (b as TrieEntry).value : undefined;
    if (order !== 0 || !equalBytes(encodeCbor(was), encodeCbor(is))) yield { key: first.key, before: was, after: is };
  }
}

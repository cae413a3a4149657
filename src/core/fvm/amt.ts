/** Filecoin's sparse array: a tree of fixed height whose nodes have 2^bitWidth places. */
import type { CID } from 'multiformats/cid';
import { asBytes, asCid, asCount, asList, asUint64, type Cbor, unknownFormat } from '../cbor.ts';
import type { BlockGetter } from '../ipld.ts';
import { unverified } from '../verdict.ts';
import { loadCbor } from './blocks.ts';

export interface Amt {
  readonly get: BlockGetter;
  readonly bitWidth: number;
  readonly height: number;
  /** How many values the root says it holds. */
  readonly count: bigint;
  readonly top: Cbor;
}

const MAX_BIT_WIDTH = 18;
const INDEX_BITS = 64;

/** Reads today's root, or the older one without a bit width that message lists and receipts use. */
export async function openAmt(get: BlockGetter, root: CID): Promise<Amt> {
  const what = 'An AMT root';
  const fields = asList(await loadCbor(get, root), what, 3, 4);
  const [width, levels, count, top] = fields.length === 3 ? [3, ...fields] : fields;
  const [bitWidth, height] = [asCount(width, what), asCount(levels, what)];
  if (bitWidth < 1 || bitWidth > MAX_BIT_WIDTH) throw unknownFormat(what, `a bit width from 1 to ${MAX_BIT_WIDTH}`);
  if (bitWidth * height > INDEX_BITS) {
    throw unverified('structure-too-deep', 'An AMT is deeper than its indexes are long.');
  }
  return { get, bitWidth, height, count: asUint64(count, what), top: top as Cbor };
}

/** A node's links, or at height 0 its values, by their place. */
function placesOf(amt: Amt, node: Cbor, height: number): Map<number, Cbor> {
  const what = 'An AMT node';
  const [bits, links, values] = asList(node, what, 3);
  const width = 2 ** amt.bitWidth;
  const bitmap = asBytes(bits, what, Math.ceil(width / 8));
  const children = asList(height ? links : values, what);
  asList(height ? values : links, what, 0);
  const places = new Map<number, Cbor>();
  for (let place = 0; place < width; place++) {
    if (((bitmap[place >> 3] as number) >> (place & 7)) & 1) places.set(place, children[places.size] as Cbor);
  }
  if (places.size !== children.length) throw unknownFormat(what, 'one child for each set bit');
  // Empty nodes would let a few blocks keep a walk busy for ever without giving a value.
  if (!places.size && height < amt.height) throw unknownFormat(what, 'at least one child below the root');
  return places;
}

const loadChild = (amt: Amt, link: Cbor): Promise<Cbor> => loadCbor(amt.get, asCid(link, 'An AMT link'));

/** The value at `index`, or undefined if there provably is none. */
export async function amtGet(amt: Amt, index: bigint): Promise<Cbor | undefined> {
  if (index >> BigInt(amt.bitWidth * (amt.height + 1))) return undefined;
  for (let node = amt.top, height = amt.height; ; height--) {
    const place = Number(BigInt.asUintN(amt.bitWidth, index >> BigInt(amt.bitWidth * height)));
    const child = placesOf(amt, node, height).get(place);
    if (child === undefined || height === 0) return child;
    node = await loadChild(amt, child);
  }
}

/** The values by rising index. Fetches only as far as the caller reads. */
export function amtEntries(amt: Amt): AsyncGenerator<{ index: bigint; value: Cbor }> {
  async function* walk(node: Cbor, height: number, base: bigint): AsyncGenerator<{ index: bigint; value: Cbor }> {
    for (const [place, child] of placesOf(amt, node, height)) {
      const index = (base << BigInt(amt.bitWidth)) | BigInt(place);
      if (height === 0) yield { index, value: child };
      else yield* walk(await loadChild(amt, child), height - 1, index);
    }
  }
  return walk(amt.top, amt.height, 0n);
}

/** All values of an AMT that is used as a list. Each level's nodes are fetched together. */
export async function readAmtList(get: BlockGetter, root: CID, limit: number, what: string): Promise<Cbor[]> {
  const amt = await openAmt(get, root);
  let nodes = [amt.top];
  for (let height = amt.height; ; height--) {
    const children: Cbor[] = [];
    for (const [at, node] of nodes.entries()) {
      for (const [place, child] of placesOf(amt, node, height)) {
        if (children.length >= limit || at * 2 ** amt.bitWidth + place !== children.length) {
          throw unknownFormat(what, `at most ${limit} entries, without gaps`);
        }
        children.push(child);
      }
    }
    if (height === 0) return children;
    nodes = await Promise.all(children.map((link) => loadChild(amt, link)));
  }
}

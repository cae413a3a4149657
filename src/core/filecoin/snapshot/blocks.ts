/** A snapshot's blocks by CID. Like any getter, it is not trusted: readers hash what it gives. */
import { CID } from 'multiformats/cid';
import { equalBytes } from '../../bytes.ts';
import { loadBytes, loadCbor } from '../../fvm/blocks.ts';
import { type BlockGetter, DAG_CBOR } from '../../ipld.ts';
import { failureOf, unavailable } from '../../verdict.ts';
import type { ByteFile } from './byte-file.ts';
import { Car } from './car.ts';
import { type ForestIndex, openForestIndex } from './forest-index.ts';
import { linksOf } from './links.ts';
import { sectionsOf } from './sections.ts';

const MAX_INDEXED_BLOCKS = 2 ** 20;
/** zstd without Forest's index cannot be read from the middle, so its blocks are held in memory. */
const MAX_HELD_BYTES = 128 * 2 ** 20;
/** Forest ends a frame after about 8 KiB, or after one large block. */
const MAX_FRAME_BYTES = 2 ** 20;

type Finder = (cid: CID) => Promise<Uint8Array | undefined>;

/** 48 bits of the hash. Should two blocks of a file share them, one of them is not found. */
const shortKey = ({ bytes }: CID): number => bytes.subarray(-6).reduce((value, byte) => value * 256 + byte, 0);

function throughIndex(car: Car, index: ForestIndex): Finder {
  return async (cid) => {
    for (const offset of await index(cid)) {
      const frame = car.resumeAt(offset);
      for (let section = await frame.next(); section; section = await frame.next()) {
        if (section.cid.equals(cid)) return section.bytes;
        if (frame.read.car > MAX_FRAME_BYTES) break;
      }
    }
    return undefined;
  };
}

async function byReadingThrough(car: Car): Promise<Finder> {
  const places = new Map<number, number | { cid: Uint8Array; bytes: Uint8Array }>();
  let held = 0;
  for await (const section of sectionsOf(car)) {
    const { cid, bytes, offset } = section;
    if (!bytes) {
      for await (const _ of car.stream(section));
      continue;
    }
    held += car.compressed ? bytes.length + 300 : 0;
    if (places.size >= MAX_INDEXED_BLOCKS || held > MAX_HELD_BYTES) {
      const limit = car.compressed ? '128 MiB of compressed blocks' : `${MAX_INDEXED_BLOCKS} blocks`;
      throw unavailable('snapshot-too-large', `Without Forest's index, Sextant browses at most ${limit}.`);
    }
    places.set(shortKey(cid), car.compressed ? { cid: cid.bytes, bytes } : offset);
  }
  return async (cid) => {
    const place = places.get(shortKey(cid));
    if (typeof place !== 'number') return place && equalBytes(place.cid, cid.bytes) ? place.bytes : undefined;
    const section = await car.resumeAt(place).next();
    return section?.cid.equals(cid) ? section.bytes : undefined;
  };
}

export async function openBlocks(file: ByteFile): Promise<{ roots: readonly CID[]; get: BlockGetter }> {
  const car = await Car.open(file);
  const index = car.compressed ? await openForestIndex(file) : undefined;
  const find = index ? throughIndex(car, index) : await byReadingThrough(car);
  return {
    roots: car.roots,
    async get(cid) {
      const bytes = await find(cid);
      if (!bytes)
        throw unavailable('ipld-block-missing', `${file.name} does not hold block ${cid}.`, { cid: `${cid}` });
      return bytes;
    },
  };
}

/** What lies below a missing block is not known, and not counted. */
async function countMissing(get: BlockGetter, root: CID): Promise<number> {
  const seen = new Set([root.toString()]);
  let missing = 0;
  for (let waiting = [root], cid = waiting.pop(); cid; cid = waiting.pop()) {
    try {
      const content = await (cid.code === DAG_CBOR ? loadCbor(get, cid) : loadBytes(get, cid));
      for (const link of linksOf(content)) {
        if (!seen.has(link.toString())) waiting.push(link);
        seen.add(link.toString());
      }
    } catch (error) {
      if (failureOf(error).reason !== 'ipld-block-missing') throw error;
      missing++;
    }
    if (seen.size > MAX_INDEXED_BLOCKS)
      throw unavailable('snapshot-too-large', 'The state has too many blocks to walk.');
  }
  return missing;
}

/** How many blocks the state links to that the snapshot lacks. Undefined for a state too large to walk. */
export async function missingFromState(file: ByteFile, stateRoot: string): Promise<number | undefined> {
  try {
    return await countMissing((await openBlocks(file)).get, CID.parse(stateRoot));
  } catch (error) {
    if (failureOf(error).verdict === 'refuted') throw error;
    return undefined;
  }
}

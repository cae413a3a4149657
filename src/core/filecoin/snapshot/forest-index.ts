/** The hash table at the end of a `.forest.car.zst`. It only says where to look: what is found is hashed. */
import type { CID } from 'multiformats/cid';
import { equalBytes } from '../../bytes.ts';
import { fromLittleEndian } from '../proofs/little-endian.ts';
import { type ByteFile, joinFiles } from './byte-file.ts';
import { isSkippable } from './format.ts';

const FOOTER_START = Uint8Array.of(0x50, 0x2a, 0x4d, 0x18, 8, 0, 0, 0);
const VERSION = 0xdeadbef0n;
const FRAME_HEADER_BYTES = 8;
const HEADER_BYTES = 32;
const SLOT_BYTES = 16;
const EMPTY = 2n ** 64n - 1n;
const MAX_INDEX_FRAMES = 64;
const MAX_PROBES = 4096;
const MAX_CANDIDATES = 8;

/** The offsets of the zstd frames that may hold a block. */
export type ForestIndex = (cid: CID) => Promise<number[]>;

const wordAt = (bytes: Uint8Array, at: number): bigint => fromLittleEndian(bytes.subarray(at, at + 8));

function hashOf({ code, multihash }: CID): bigint {
  let hash = BigInt(code) ^ BigInt(multihash.code);
  for (let at = 0; at + 8 <= multihash.size; at += 8) hash ^= wordAt(multihash.digest, at);
  return hash && hash - 1n;
}

/** A skippable frame holds less than 4 GiB, so a large index is spread over several. */
async function indexReader(
  file: ByteFile,
  start: number,
): Promise<(offset: number, length: number) => Promise<Uint8Array>> {
  const frames: { at: number; size: number }[] = [];
  for (let at = start; at >= FRAME_HEADER_BYTES && at < file.size - 16 && frames.length < MAX_INDEX_FRAMES; ) {
    const header = await file.read(at - FRAME_HEADER_BYTES, FRAME_HEADER_BYTES);
    if (!isSkippable(header)) break;
    const size = Number(fromLittleEndian(header.subarray(4)));
    frames.push({ at, size });
    at += size + FRAME_HEADER_BYTES;
  }
  const parts = frames.map(({ at, size }) => ({
    name: file.name,
    size,
    read: (offset: number, length: number) => file.read(at + offset, length),
  }));
  return joinFiles(file.name, parts).read;
}

/** Undefined for a file that has no such index. */
export async function openForestIndex(file: ByteFile): Promise<ForestIndex | undefined> {
  const footer = await file.read(Math.max(0, file.size - 16), 16);
  if (!equalBytes(footer.subarray(0, 8), FOOTER_START)) return undefined;
  const read = await indexReader(file, Number(wordAt(footer, 8)));
  const header = await read(0, HEADER_BYTES);
  if (wordAt(header, 0) !== VERSION) return undefined;
  const [probes, buckets] = [Math.min(Number(wordAt(header, 8)) + 1, MAX_PROBES), wordAt(header, 24)];
  return async (cid) => {
    const hash = hashOf(cid);
    const slots = await read(HEADER_BYTES + SLOT_BYTES * Number((hash * buckets) >> 64n), SLOT_BYTES * probes);
    const frames: number[] = [];
    for (let at = 0; at < slots.length && wordAt(slots, at) !== EMPTY; at += SLOT_BYTES) {
      if (wordAt(slots, at) === hash) frames.push(Number(wordAt(slots, at + 8)));
    }
    return frames.slice(0, MAX_CANDIDATES);
  };
}

/** Tables for ed25519. An entry is the three elements that `addPrepared` takes, in 32 bytes each. */
import { HALF, mul, mulDiff, mulSum, PRIME, readStored, TWICE_D } from '../build/ed25519';
import { addPoints, addPrepared, decompress, POINT, POINTS, T, Y, Z } from './ed25519-points';
import { invertAll, MAX_INVERSES } from './invert';
import { MIN_WIDTH, TABLE_ENTRIES, TABLE_WIDTH } from './layout';
import { ELEMENT, writeStored } from './limbs';
import { entryCount, pickEntries, prefetch, windowCount, windowSize } from './windows';

const SCALAR_BITS: u32 = 253;
const ENTRY: usize = 96;

const STEP = memory.data(<i32>POINT, 4);
const MULTIPLE = memory.data(<i32>POINT, 4);
const PREPARED = memory.data(3 * 36, 4);
const PICKS = memory.data(<i32>(4 * (SCALAR_BITS / MIN_WIDTH + 1)), 4);
const SCRATCH = memory.data(36, 4);

export function ed25519TableBytes(width: u32): u32 {
  return (TABLE_ENTRIES + ENTRY * entryCount(SCALAR_BITS, width) + 63) & ~63;
}

/** Writes the first `count` of `POINTS` as entries from `first` on, and returns their end. */
function writeEntries(first: usize, count: u32): usize {
  invertAll(POINTS + Z, POINT, count, PRIME, mul);
  for (let i: u32 = 0; i < count; i++) {
    const point = POINTS + i * POINT;
    const entry = first + i * ENTRY;
    mul(point + Z, point + Z, HALF);
    mulSum(SCRATCH, point + Y, point, point + Z);
    writeStored(entry, SCRATCH, PRIME);
    mulDiff(SCRATCH, point + Y, point, point + Z);
    writeStored(entry + 32, SCRATCH, PRIME);
    mul(SCRATCH, point + T, point + Z);
    mul(SCRATCH, SCRATCH, TWICE_D);
    writeStored(entry + 64, SCRATCH, PRIME);
  }
  return first + count * ENTRY;
}

/** Fills the table whose key is in place. False if that key is no point of the curve. */
export function ed25519BuildTable(table: usize, width: u32): bool {
  if (!decompress(STEP, table)) return false;
  store<u32>(table, width, TABLE_WIDTH);
  let next = table + TABLE_ENTRIES;
  let waiting: u32 = 0;
  for (let window: u32 = 0; window < windowCount(SCALAR_BITS, width); window++) {
    memory.copy(MULTIPLE, STEP, POINT);
    for (let left = windowSize(SCALAR_BITS, width, window); left > 0; left--) {
      memory.copy(POINTS + waiting * POINT, MULTIPLE, POINT);
      if (left > 1) addPoints(MULTIPLE, MULTIPLE, STEP);
      if (++waiting < MAX_INVERSES) continue;
      next = writeEntries(next, waiting);
      waiting = 0;
    }
    addPoints(STEP, MULTIPLE, MULTIPLE);
  }
  writeEntries(next, waiting);
  return true;
}

/** Adds `SCALAR`, which is below 2^253, times the table's key to `sum`. A `sign` of -1 takes it away. */
export function addMultiple(sum: usize, table: usize, sign: i32): void {
  const end = pickEntries(PICKS, table, SCALAR_BITS, ENTRY, sign);
  prefetch(PICKS, end, 0);
  prefetch(PICKS, end, 64);
  for (let pick = PICKS; pick < end; pick += 4) {
    const entry = load<usize>(pick) & ~1;
    // The opposite point has -x, which swaps the first two elements and negates the third.
    const opposite = -(load<i32>(pick) & 1);
    readStored(PREPARED, entry + (opposite & 32), 0);
    readStored(PREPARED + ELEMENT, entry + (~opposite & 32), 0);
    readStored(PREPARED + 2 * ELEMENT, entry + 64, opposite);
    addPrepared(sum, PREPARED);
  }
}

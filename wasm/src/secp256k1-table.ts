/** Tables for secp256k1. They cover 128 bits, which serves both halves of a split scalar. */
import { add, mul, mulSub, PRIME, ROOT_EXPONENT, SEVEN, sqr, sub } from '../build/secp256k1';
import { invertAll } from './invert';
import { TABLE_ENTRIES, TABLE_WIDTH } from './layout';
import { isBelow, isOdd, isZero, power, unpackBigEndian, ZERO } from './limbs';
import { addAffine, clear, double, HALF_BITS, SUM, Y, ZZ, ZZZ } from './secp256k1-points';
import { addPairs, ENTRY, readEntries, readLane, setPair, TWIN_POINT, TWINS, writeEntry } from './secp256k1-twins';
import { entryCount, entryIndex, windowCount, windowSize } from './windows';

const PAIRS_AT_ONCE: u32 = 256;

const KEY = memory.data(72, 4);
const LANE_POINT = memory.data(72, 4);
const POWERS = memory.data(<i32>((HALF_BITS + 1) * SUM), 4);
const SCRATCH = memory.data(36, 4);
const DESTINATIONS = memory.data(<i32>(8 * PAIRS_AT_ONCE), 4);

export function secp256k1TableBytes(width: u32): u32 {
  return TABLE_ENTRIES + ENTRY * entryCount(HALF_BITS, width);
}

function entryAt(table: usize, width: u32, window: u32, multiple: u32): usize {
  return table + TABLE_ENTRIES + ENTRY * entryIndex(width, window, multiple);
}

/** SEC 1, section 2.3.4, for the compressed form. */
function decompress(point: usize, key: usize): bool {
  const prefix = load<u8>(key);
  unpackBigEndian(point, key + 1);
  if ((prefix !== 2 && prefix !== 3) || !isBelow(point, PRIME)) return false;
  sqr(SCRATCH, point);
  mul(SCRATCH, SCRATCH, point);
  add(SCRATCH, SCRATCH, SEVEN);
  power(point + Y, SCRATCH, ROOT_EXPONENT, mul);
  mulSub(SCRATCH, point + Y, point + Y, SCRATCH);
  if (!isZero(SCRATCH, PRIME)) return false;
  if (isOdd(point + Y, PRIME) !== (prefix === 3)) sub(point + Y, ZERO, point + Y);
  return true;
}

/** One run of doublings passes through every entry whose multiple is a power of two. */
function writePowersOfTwo(table: usize, width: u32): void {
  clear(POWERS);
  addAffine(POWERS, KEY);
  for (let sum = POWERS; sum < POWERS + HALF_BITS * SUM; sum += SUM) {
    memory.copy(sum + SUM, sum, SUM);
    double(sum + SUM);
  }
  invertAll(POWERS + ZZZ, SUM, HALF_BITS + 1, PRIME, mul);
  for (let bit: u32 = 0; bit <= HALF_BITS; bit++) {
    const sum = POWERS + bit * SUM;
    mul(sum + Y, sum + Y, sum + ZZZ);
    mul(SCRATCH, sum + ZZ, sum + ZZZ);
    sqr(SCRATCH, SCRATCH);
    mul(sum, sum, SCRATCH);
    const window = min(bit / width, windowCount(HALF_BITS, width) - 1);
    writeEntry(entryAt(table, width, window, 1 << (bit - window * width)), sum);
  }
}

function writeSums(count: u32): void {
  // Two different small multiples of one point are never equal or opposite.
  if (!addPairs(count)) unreachable();
  for (let i: u32 = 0; i < 2 * count; i++) {
    readLane(LANE_POINT, TWINS + 2 * TWIN_POINT * (i >> 1), i & 1);
    writeEntry(load<usize>(DESTINATIONS + 4 * i), LANE_POINT);
  }
}

/** Fills the table whose key is in place. False if that key is no point of the curve. */
export function secp256k1BuildTable(table: usize, width: u32): bool {
  if (!decompress(KEY, table)) return false;
  store<u32>(table, width, TABLE_WIDTH);
  writePowersOfTwo(table, width);
  for (let known: u32 = 2; known < 1 << width; known <<= 1) {
    let pairs: u32 = 0;
    for (let window: u32 = 0; window < windowCount(HALF_BITS, width); window++) {
      if (known >= windowSize(HALF_BITS, width, window)) continue;
      // The count of new multiples is odd, so the last twin has the same one in both lanes.
      for (let rest: u32 = 1; rest < known; rest += 2) {
        const other = min(rest + 1, known - 1);
        const left = TWINS + 2 * TWIN_POINT * pairs;
        readEntries(left, entryAt(table, width, window, known), entryAt(table, width, window, known));
        readEntries(left + TWIN_POINT, entryAt(table, width, window, rest), entryAt(table, width, window, other));
        setPair(pairs, left, left + TWIN_POINT);
        store<usize>(DESTINATIONS + 8 * pairs, entryAt(table, width, window, known + rest));
        store<usize>(DESTINATIONS + 8 * pairs, entryAt(table, width, window, known + other), 4);
        if (++pairs < PAIRS_AT_ONCE) continue;
        writeSums(pairs);
        pairs = 0;
      }
    }
    writeSums(pairs);
  }
  return true;
}

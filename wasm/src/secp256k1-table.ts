/** Tables for secp256k1. They cover 128 bits, which serves both halves of a split scalar. */
import { add, mul, mulSub, PRIME, ROOT_EXPONENT, readStored, SEVEN, sqr, sub } from '../build/secp256k1';
import { invertAll } from './invert';
import { TABLE_ENTRIES, TABLE_WIDTH } from './layout';
import { isBelow, isOdd, isZero, power, unpackBigEndian, writeStored, ZERO } from './limbs';
import {
  AFFINE,
  addAffine,
  addPairs,
  clear,
  double,
  HALF_BITS,
  POINTS,
  SUM,
  setPair,
  Y,
  ZZ,
  ZZZ,
} from './secp256k1-points';
import { entryCount, entryIndex, windowCount, windowSize } from './windows';

/** x and y in 32 bytes each: one cache line. */
export const ENTRY: usize = 64;
const PAIRS_AT_ONCE: u32 = 512;

const KEY = memory.data(72, 4);
const SCRATCH = memory.data(36, 4);
const DESTINATIONS = memory.data(<i32>(4 * PAIRS_AT_ONCE), 4);

export function secp256k1TableBytes(width: u32): u32 {
  return TABLE_ENTRIES + ENTRY * entryCount(HALF_BITS, width);
}

function entryAt(table: usize, width: u32, window: u32, multiple: u32): usize {
  return table + TABLE_ENTRIES + ENTRY * entryIndex(width, window, multiple);
}

/** A `sign` of -1 gives the opposite point. */
export function readEntry(point: usize, entry: usize, sign: i32): void {
  readStored(point, entry, 0);
  readStored(point + Y, entry + 32, sign);
}

function writeEntry(entry: usize, point: usize): void {
  writeStored(entry, point, PRIME);
  writeStored(entry + 32, point + Y, PRIME);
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
  clear(POINTS);
  addAffine(POINTS, KEY);
  for (let sum = POINTS; sum < POINTS + HALF_BITS * SUM; sum += SUM) {
    memory.copy(sum + SUM, sum, SUM);
    double(sum + SUM);
  }
  invertAll(POINTS + ZZZ, SUM, HALF_BITS + 1, PRIME, mul);
  for (let bit: u32 = 0; bit <= HALF_BITS; bit++) {
    const sum = POINTS + bit * SUM;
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
  for (let i: u32 = 0; i < count; i++) writeEntry(load<usize>(DESTINATIONS + 4 * i), POINTS + 2 * AFFINE * i);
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
      for (let rest: u32 = 1; rest < known; rest++) {
        const left = POINTS + 2 * AFFINE * pairs;
        readEntry(left, entryAt(table, width, window, known), 0);
        readEntry(left + AFFINE, entryAt(table, width, window, rest), 0);
        setPair(pairs, left, left + AFFINE);
        store<usize>(DESTINATIONS + 4 * pairs, entryAt(table, width, window, known + rest));
        if (++pairs < PAIRS_AT_ONCE) continue;
        writeSums(pairs);
        pairs = 0;
      }
    }
    writeSums(pairs);
  }
  return true;
}

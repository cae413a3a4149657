/**
 * Affine points two at a time, where nearly all of a check's work is done. A twin point is a twin of
 * x and then one of y. `wasm/generate/twins.mjs` says what a twin is, and why its arithmetic is exact.
 */
import {
  add,
  fromLane,
  mul,
  PRIME,
  readTwin,
  sub,
  TWIN,
  TWIN_OFFSET,
  twinMul,
  twinMulDiff,
  twinMulDiffSub,
  twinSqrSub,
} from '../build/secp256k1';
import { invert } from './invert';
import { canonical, ELEMENT, pack, unpack } from './limbs';
import { Y } from './secp256k1-points';

/** A table's entry is x and y in 32 bytes each: one cache line. */
export const ENTRY: usize = 64;

const LANE: usize = 8;
export const TWIN_POINT: usize = 2 * TWIN;

/** Room for 32 signatures with tables of the usual widths, and for ten with any. More would not stay in the processor's cache. */
export const MAX_TWINS: u32 = 832;
export const TWINS = memory.data(<i32>(MAX_TWINS * TWIN_POINT), 64);

// A pair is room for one twin, and the places of its two points.
const LEFT: usize = TWIN;
const RIGHT: usize = LEFT + 4;
const PAIR: usize = TWIN + 16;
const PAIRS = memory.data(<i32>((MAX_TWINS / 2) * PAIR), 64);

const PRODUCT = memory.data(<i32>TWIN, 16);
const LANES = memory.data(72, 4);
const INVERSES = memory.data(72, 4);
const STORED = memory.data(<i32>ENTRY, 16);
const SCRATCH = memory.data(36, 4);

export function writeEntry(entry: usize, point: usize): void {
  for (let i: u32 = 0; i < 2; i++) {
    add(SCRATCH, point + i * ELEMENT, TWIN_OFFSET);
    canonical(SCRATCH, SCRATCH, PRIME);
    pack(entry + 32 * i, SCRATCH);
  }
}

/** A pick is an entry's place, plus one for the opposite point. */
export function readEntry(point: usize, pick: usize): void {
  unpack(point, pick & ~1);
  unpack(point + Y, (pick & ~1) + 32);
  sub(point, point, TWIN_OFFSET);
  if (pick & 1) sub(point + Y, TWIN_OFFSET, point + Y);
  else sub(point + Y, point + Y, TWIN_OFFSET);
}

/** Reads two picks into the lanes of a twin point. */
export function readEntries(twin: usize, first: usize, second: usize): void {
  const ones = f64x2(1, 1);
  const signBits = i64x2.shl(i64x2.replace_lane(i64x2.splat(first), 1, second), 63);
  readTwin(twin, first & ~1, second & ~1, ones);
  readTwin(twin + TWIN, (first & ~1) + 32, (second & ~1) + 32, v128.or(ones, signBits));
}

export function readLane(point: usize, twin: usize, lane: u32): void {
  fromLane(point, twin + lane * LANE);
  fromLane(point + Y, twin + TWIN + lane * LANE);
}

/** Inverts both lanes of `PRODUCT` with one inversion. False if either is zero. */
function invertProduct(): bool {
  fromLane(LANES, PRODUCT);
  fromLane(LANES + ELEMENT, PRODUCT + LANE);
  mul(SCRATCH, LANES, LANES + ELEMENT);
  if (!invert(SCRATCH, SCRATCH, PRIME)) return false;
  mul(INVERSES, SCRATCH, LANES + ELEMENT);
  mul(INVERSES + ELEMENT, SCRATCH, LANES);
  writeEntry(STORED, INVERSES);
  readTwin(PRODUCT, STORED, STORED + 32, f64x2(1, 1));
  return true;
}

export function setPair(index: u32, left: usize, right: usize): void {
  store<usize>(PAIRS + index * PAIR, left, LEFT);
  store<usize>(PAIRS + index * PAIR, right, RIGHT);
}

/** The pair holds its slope, and its left point the new x. */
function finishY(pair: usize): void {
  const left = load<usize>(pair, LEFT);
  const right = load<usize>(pair, RIGHT);
  twinMulDiffSub(left + TWIN, right, left, pair, right + TWIN);
}

/**
 * Adds the right point of each pair to its left one. All slopes share one inversion, which makes an
 * addition six multiplications where `addAffine` takes ten. If the points in any lane of any pair are
 * equal or opposite, the shared product is zero: then no point is changed, and the answer is false.
 */
export function addPairs(count: u32): bool {
  const end = PAIRS + count * PAIR;
  memory.fill(PRODUCT, 0, TWIN);
  v128.store(PRODUCT, f64x2(1, 1));
  for (let pair = PAIRS; pair < end; pair += PAIR) {
    const left = load<usize>(pair, LEFT);
    const right = load<usize>(pair, RIGHT);
    twinMulDiff(pair, right + TWIN, left + TWIN, PRODUCT);
    twinMulDiff(PRODUCT, right, left, PRODUCT);
  }
  if (!invertProduct()) return false;
  // Each product comes well after the one that it needs, so that none waits.
  for (let pair = end - PAIR; pair !== PAIRS - PAIR; pair -= PAIR) {
    const left = load<usize>(pair, LEFT);
    const right = load<usize>(pair, RIGHT);
    twinMul(pair, pair, PRODUCT);
    twinMulDiff(PRODUCT, right, left, PRODUCT);
    twinSqrSub(left, pair, left, right);
    if (pair + PAIR < end) finishY(pair + PAIR);
  }
  if (count) finishY(PAIRS);
  return true;
}

/**
 * Points of y² = x³ + 7. An affine point is x, then y, and is never infinity. A sum is kept as
 * X, Y, ZZ, ZZZ with x = X / ZZ and y = Y / ZZZ, and a flag for infinity.
 */
import {
  add,
  mul,
  mulDiff,
  mulDiffSub,
  mulDiffSubMul,
  mulSub,
  PRIME,
  sqr,
  sqrSub,
  sqrSubTwice,
  sub,
} from '../build/secp256k1';
import { invert } from './invert';
import { MAX_BATCH, MIN_WIDTH } from './layout';
import { copy, ELEMENT, isZero, ONE, ZERO } from './limbs';

/** The bits of each half of a split scalar. */
export const HALF_BITS: u32 = 128;

export const Y: usize = ELEMENT;
export const AFFINE: usize = 2 * ELEMENT;
export const ZZ: usize = 2 * ELEMENT;
export const ZZZ: usize = 3 * ELEMENT;
const IS_INFINITY: usize = 4 * ELEMENT;
export const SUM: usize = IS_INFINITY + 4;

/** Room for the table entries of a whole batch: two halves of two scalars for each signature. */
export const MAX_POINTS: u32 = MAX_BATCH * 4 * (HALF_BITS / MIN_WIDTH + 1);
export const POINTS = memory.data(<i32>(MAX_POINTS * AFFINE), 64);

// A pair is the places of its two points, and room for one element.
const RIGHT: usize = 4;
const SLOPE: usize = 8;
const PAIR: usize = SLOPE + ELEMENT;
const PAIRS = memory.data(<i32>((MAX_POINTS / 2) * PAIR), 64);

const RUN = memory.data(36, 4);
const RISE = memory.data(36, 4);
const RUN2 = memory.data(36, 4);
const RUN3 = memory.data(36, 4);
const SCALED_X = memory.data(36, 4);
const PRODUCT = memory.data(36, 4);

export function clear(sum: usize): void {
  store<u32>(sum, 1, IS_INFINITY);
}

export function isInfinity(sum: usize): bool {
  return load<u32>(sum, IS_INFINITY) === 1;
}

/** Ends a chord or a tangent of slope RISE / RUN. `skew` is RUN³ for a chord, and zero for a tangent. */
function finishLine(sum: usize, skew: usize): void {
  mul(RUN3, RUN, RUN2);
  mul(SCALED_X, sum, RUN2);
  mul(sum + ZZ, sum + ZZ, RUN2);
  sqrSubTwice(sum, RISE, skew, SCALED_X);
  mul(sum + ZZZ, sum + ZZZ, RUN3);
  mulDiffSubMul(sum + Y, SCALED_X, sum, RISE, sum + Y, RUN3);
}

/** `sum` must not be infinity. The group's order is odd, so its double is not either. */
export function double(sum: usize): void {
  add(RUN, sum + Y, sum + Y);
  sqr(RUN2, sum);
  add(RISE, RUN2, RUN2);
  add(RISE, RISE, RUN2);
  sqr(RUN2, RUN);
  finishLine(sum, ZERO);
}

/** Right for every sum and point: equal, opposite or at infinity. */
export function addAffine(sum: usize, point: usize): void {
  if (isInfinity(sum)) {
    copy(sum, point);
    copy(sum + Y, point + Y);
    copy(sum + ZZ, ONE);
    copy(sum + ZZZ, ONE);
    store<u32>(sum, 0, IS_INFINITY);
    return;
  }
  mulSub(RUN, point, sum + ZZ, sum);
  mulSub(RISE, point + Y, sum + ZZZ, sum + Y);
  if (!isZero(RUN, PRIME)) {
    sqr(RUN2, RUN);
    finishLine(sum, RUN3);
  } else if (isZero(RISE, PRIME)) double(sum);
  else clear(sum);
}

/** Adds to a sum whose ZZ and ZZZ are one, and finds only the new X and ZZ. False, with no change, if both have one x. */
export function addForX(sum: usize, point: usize): bool {
  sub(RUN, point, sum);
  if (isZero(RUN, PRIME)) return false;
  sub(RISE, point + Y, sum + Y);
  add(SCALED_X, sum, point);
  sqr(sum + ZZ, RUN);
  mul(SCALED_X, SCALED_X, sum + ZZ);
  sqrSub(sum, RISE, SCALED_X, ZERO);
  return true;
}

export function setPair(index: u32, left: usize, right: usize): void {
  store<usize>(PAIRS + index * PAIR, left);
  store<usize>(PAIRS + index * PAIR, right, RIGHT);
}

/**
 * Adds the right point of each pair to its left one. All slopes share one inversion, which makes an
 * addition six multiplications where `addAffine` takes ten. If the points of any pair are equal or
 * opposite, the shared product is zero: then nothing is changed, and the answer is false.
 */
export function addPairs(count: u32): bool {
  const end = PAIRS + count * PAIR;
  copy(PRODUCT, ONE);
  for (let pair = PAIRS; pair < end; pair += PAIR) {
    const left = load<usize>(pair);
    const right = load<usize>(pair, RIGHT);
    mulDiff(pair + SLOPE, right + Y, left + Y, PRODUCT);
    mulDiff(PRODUCT, right, left, PRODUCT);
  }
  if (!invert(PRODUCT, PRODUCT, PRIME)) return false;
  for (let pair = end; pair > PAIRS; ) {
    pair -= PAIR;
    mul(pair + SLOPE, pair + SLOPE, PRODUCT);
    mulDiff(PRODUCT, load<usize>(pair, RIGHT), load<usize>(pair), PRODUCT);
  }
  // In separate passes no product waits for the one before it.
  for (let pair = PAIRS; pair < end; pair += PAIR) {
    sqrSub(load<usize>(pair), pair + SLOPE, load<usize>(pair), load<usize>(pair, RIGHT));
  }
  for (let pair = PAIRS; pair < end; pair += PAIR) {
    const left = load<usize>(pair);
    const right = load<usize>(pair, RIGHT);
    mulDiffSub(left + Y, right, left, pair + SLOPE, right + Y);
  }
  return true;
}

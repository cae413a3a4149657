/**
 * Points of y² = x³ + 7. An affine point is x, then y, and is never infinity. A sum is kept as
 * X, Y, ZZ, ZZZ with x = X / ZZ and y = Y / ZZZ, and a flag for infinity.
 */
import { add, mul, mulDiffSubMul, mulSub, PRIME, sqr, sqrSubTwice, sub } from '../build/secp256k1';
import { copy, ELEMENT, isZero, ONE, ZERO } from './limbs';

/** The bits of each half of a split scalar. */
export const HALF_BITS: u32 = 128;

export const Y: usize = ELEMENT;
export const AFFINE: usize = 2 * ELEMENT;
export const ZZ: usize = 2 * ELEMENT;
export const ZZZ: usize = 3 * ELEMENT;
const IS_INFINITY: usize = 4 * ELEMENT;
export const SUM: usize = IS_INFINITY + 4;

const RUN = memory.data(36, 4);
const RISE = memory.data(36, 4);
const RUN2 = memory.data(36, 4);
const RUN3 = memory.data(36, 4);
const SCALED_X = memory.data(36, 4);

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
  sqrSubTwice(sum, RISE, SCALED_X, ZERO);
  return true;
}

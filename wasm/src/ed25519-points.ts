/**
 * Points of -x² + y² = 1 + d x² y², as X, Y, Z, T with x = X / Z, y = Y / Z and x y = T / Z. The
 * addition law (RFC 8032, section 5.1.4) is complete: it has no special cases, and Z is never zero.
 */
import {
  add,
  D,
  diffByDiff,
  diffBySum,
  mul,
  mulDiff,
  mulSum,
  PRIME,
  ROOT_EXPONENT,
  ROOT_OF_MINUS_ONE,
  sub,
  sumBySum,
  TWICE_D,
} from '../build/ed25519';
import { MAX_INVERSES } from './invert';
import { copy, ELEMENT, isOdd, isZero, ONE, power, unpack, ZERO } from './limbs';

export const Y: usize = ELEMENT;
export const Z: usize = 2 * ELEMENT;
export const T: usize = 3 * ELEMENT;
export const POINT: usize = 4 * ELEMENT;

/** Room for points that will share an inversion. */
export const POINTS = memory.data(<i32>(MAX_INVERSES * POINT), 16);

const MINUS = memory.data(36, 4);
const PLUS = memory.data(36, 4);
const BY_T = memory.data(36, 4);
const BY_Z = memory.data(36, 4);

export function setIdentity(point: usize): void {
  copy(point, ZERO);
  copy(point + Y, ONE);
  copy(point + Z, ONE);
  copy(point + T, ZERO);
}

/** Ends an addition from its four products: A, B, C and D in the RFC. */
function combine(result: usize): void {
  diffByDiff(result, PLUS, MINUS, BY_Z, BY_T);
  sumBySum(result + Y, PLUS, MINUS, BY_Z, BY_T);
  diffBySum(result + Z, BY_Z, BY_T, BY_Z, BY_T);
  diffBySum(result + T, PLUS, MINUS, PLUS, MINUS);
}

export function addPoints(result: usize, a: usize, b: usize): void {
  diffByDiff(MINUS, a + Y, a, b + Y, b);
  sumBySum(PLUS, a + Y, a, b + Y, b);
  mul(BY_T, a + T, b + T);
  mulSum(BY_Z, a + Z, a + Z, b + Z);
  mul(BY_T, BY_T, TWICE_D);
  combine(result);
}

/** Adds a point given as (y + x) / 2, (y - x) / 2 and d x y. Halving all four products saves one of them. */
export function addPrepared(sum: usize, prepared: usize): void {
  mul(BY_T, sum + T, prepared + 2 * ELEMENT);
  mulDiff(MINUS, sum + Y, sum, prepared + ELEMENT);
  mulSum(PLUS, sum + Y, sum, prepared);
  copy(BY_Z, sum + Z);
  combine(sum);
}

export function negate(point: usize): void {
  sub(point, ZERO, point);
  sub(point + T, ZERO, point + T);
}

const U = memory.data(36, 4);
const V = memory.data(36, 4);
const SCRATCH = memory.data(36, 4);

/** Whether v x² = u. */
function isRoot(x: usize): bool {
  mul(SCRATCH, x, x);
  mul(SCRATCH, SCRATCH, V);
  sub(SCRATCH, SCRATCH, U);
  return isZero(SCRATCH, PRIME);
}

/** As ZIP-215 decodes: y may be the prime or above, and x = 0 may have its sign bit set. */
export function decompress(point: usize, bytes: usize): bool {
  unpack(point + Y, bytes);
  // The top bit is the sign of x.
  store<i32>(point + Y, load<i32>(point + Y, 32) & 0x7fffff, 32);
  copy(point + Z, ONE);
  mul(V, point + Y, point + Y);
  sub(U, V, ONE);
  mul(V, V, D);
  add(V, V, ONE);
  // u (u v)^((p - 5) / 8) is a root of u / v or of -u / v, if either has one.
  mul(SCRATCH, U, V);
  power(point, SCRATCH, ROOT_EXPONENT, mul);
  mul(point, point, U);
  if (!isRoot(point)) mul(point, point, ROOT_OF_MINUS_ONE);
  if (!isRoot(point)) return false;
  mul(point + T, point, point + Y);
  if (isOdd(point, PRIME) !== load<u8>(bytes, 31) >= 128) negate(point);
  return true;
}

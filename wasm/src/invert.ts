/**
 * Inversion by the division steps of Bernstein and Yang ("Fast constant-time gcd computation and
 * modular inversion"), here in variable time. With x the input, d * x = f and e * x = g hold modulo
 * the modulus throughout, and the steps end with g = 0 and f = 1 or -1.
 *
 * Why nothing overflows: each row of a round's matrix sums to at most 2^29 in size, so a column
 * is below 2^58, plus 2^58 for the multiple of the modulus. A round adds at most one modulus to the
 * size of d and e, and 256-bit inputs need at most 741 steps, or 26 rounds: they stay below 2^261.
 */
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { addSigned, canonical, copy, ELEMENT, isBelow, LIMB_BITS, LIMB_MASK, Multiply, ONE, ZERO } from './limbs';

const D = memory.data(36, 4);
const E = memory.data(36, 4);
const F = memory.data(36, 4);
const G = memory.data(36, 4);
const RUNNING = memory.data(36, 4);
const SPARE = memory.data(36, 4);

export const MAX_INVERSES: u32 = 512;
const PRODUCTS = memory.data(<i32>(MAX_INVERSES * ELEMENT), 4);

/** Sets (x, y) to (u x + v y, q x + r y) / 2^29, with the multiples of `modulus` that make the division exact. */
function transform(x: usize, y: usize, u: i64, v: i64, q: i64, r: i64, modulus: usize): void {
  let first = u * load<i32>(x) + v * load<i32>(y);
  let second = q * load<i32>(x) + r * load<i32>(y);
  const factor = load<i32>(modulus, ELEMENT);
  const firstMultiple = <i64>((<i32>first * factor) & LIMB_MASK);
  const secondMultiple = <i64>((<i32>second * factor) & LIMB_MASK);
  first = (first + firstMultiple * load<i32>(modulus)) >> LIMB_BITS;
  second = (second + secondMultiple * load<i32>(modulus)) >> LIMB_BITS;
  for (let at: usize = 0; at < ELEMENT - 4; at += 4) {
    const xLimb = <i64>load<i32>(x + at, 4);
    const yLimb = <i64>load<i32>(y + at, 4);
    const modulusLimb = <i64>load<i32>(modulus + at, 4);
    first += u * xLimb + v * yLimb + firstMultiple * modulusLimb;
    second += q * xLimb + r * yLimb + secondMultiple * modulusLimb;
    store<i32>(x + at, <i32>first & LIMB_MASK);
    store<i32>(y + at, <i32>second & LIMB_MASK);
    first >>= LIMB_BITS;
    second >>= LIMB_BITS;
  }
  store<i32>(x, <i32>first, ELEMENT - 4);
  store<i32>(y, <i32>second, ELEMENT - 4);
}

function hasBits(a: usize): bool {
  return v128.any_true(v128.or(v128.load(a), v128.load(a, 16))) || load<i32>(a, 32) !== 0;
}

/** Gives the canonical inverse modulo a prime, or false if `a` is a multiple of it. */
export function invert(result: usize, a: usize, modulus: usize): bool {
  canonical(G, a, modulus);
  if (isBelow(G, ONE)) return false;
  copy(F, modulus);
  copy(D, ZERO);
  copy(E, ONE);
  let delta = 1;
  while (hasBits(G)) {
    // The low limbs alone decide 29 steps, whose effect is gathered in the matrix (u v, q r).
    let f = load<i32>(F);
    let g = load<i32>(G);
    let u = 1;
    let v = 0;
    let q = 0;
    let r = 1;
    for (let left = LIMB_BITS; ; ) {
      const halvings = ctz<i32>(g | (1 << left));
      g >>= halvings;
      u <<= halvings;
      v <<= halvings;
      delta += halvings;
      left -= halvings;
      if (left === 0) break;
      if (delta > 0) {
        const oldF = f;
        const oldU = u;
        const oldV = v;
        delta = -delta;
        f = g;
        u = q;
        v = r;
        g = -oldF;
        q = -oldU;
        r = -oldV;
      }
      // No swap can come for 1 - delta steps, so one multiple of f clears that many bits of g.
      // f * (f * f - 2) is -1 / f modulo 2^6.
      const multiple = (g * f * (f * f - 2)) & ((1 << min(min(1 - delta, left), 6)) - 1);
      g += multiple * f;
      q += multiple * u;
      r += multiple * v;
    }
    // For f and g the division is exact as it is, so their multiples of the modulus are zero.
    transform(F, G, u, v, q, r, modulus);
    transform(D, E, u, v, q, r, modulus);
  }
  addSigned(D, ZERO, load<i32>(F, ELEMENT - 4) < 0 ? -1 : 1, D);
  canonical(result, D, modulus);
  return true;
}

/** Inverts elements that lie `stride` apart with one inversion (Montgomery's trick). None may be zero. */
export function invertAll(first: usize, stride: usize, count: u32, prime: usize, mul: Multiply): void {
  copy(RUNNING, ONE);
  for (let i: u32 = 0; i < count; i++) {
    copy(PRODUCTS + i * ELEMENT, RUNNING);
    mul(RUNNING, RUNNING, first + i * stride);
  }
  if (!invert(RUNNING, RUNNING, prime)) unreachable();
  for (let i = count; i-- > 0; ) {
    copy(SPARE, first + i * stride);
    mul(first + i * stride, RUNNING, PRODUCTS + i * ELEMENT);
    mul(RUNNING, RUNNING, SPARE);
  }
}

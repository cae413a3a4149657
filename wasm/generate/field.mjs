// Kernels for a field whose prime lies just below a power of two.
//
// An element is *reduced* when limbs 0 to 7 lie within 2^16 of [0, 2^29), and limb 8 holds no more
// than the prime's remaining bits. Every kernel takes and gives reduced elements.
//
// Why nothing overflows: the difference of two reduced limbs is barely above 2^29 in size, so a
// column of a product, which has at most nine terms, stays below 9.01 * 2^58. An i64 holds 32 * 2^58.
// That leaves room for two products, for one with a doubled factor, or for Karatsuba's extra terms,
// but not for the product of two sums.
// What is folded down and carried adds less than 2^45. `limbs.mjs` checks the exact figures.
import {
  above,
  add,
  below,
  constant,
  Kernel,
  kernelSource,
  LIMB_BITS,
  LIMB_MASK,
  LIMBS,
  limbsOf,
  modulusSource,
  number,
  plus,
  range,
  times,
  ZERO,
} from './limbs.mjs';

const SLACK = 1n << 16n;
const LOW_BITS = LIMB_BITS * BigInt(LIMBS - 1);

const topBitsOf = (prime) => BigInt(prime.toString(2).length) - LOW_BITS;

export const reducedRanges = (prime) =>
  range(LIMBS).map((i) => (i < LIMBS - 1 ? [-SLACK, LIMB_MASK + SLACK] : [0n, (1n << topBitsOf(prime)) - 1n]));

function reducer(prime) {
  const topBits = topBitsOf(prime);
  const gap = (1n << (LOW_BITS + topBits)) - prime;
  const spare = LIMB_BITS - topBits;
  return (kernel, columns) => {
    // Limb 9 weighs 2^261, which is congruent to the gap times 2^spare.
    const high = kernel.carry(columns.slice(LIMBS));
    const folded = add(columns.slice(0, LIMBS), kernel.mul(high, number(gap << spare, 2)));
    const limbs = kernel.carry(folded.slice(0, LIMBS - 1));
    const last = kernel.keep(plus(limbs.pop(), folded[LIMBS - 1]));
    const excess = plus(above(last, topBits), times(folded[LIMBS] ?? ZERO, constant(1n << spare)));
    // Folding the excess touches two limbs. Their carry is small enough to stay in the slack of the third.
    const [first, second, carried] = kernel.carry(add(limbs.slice(0, 2), kernel.mul([excess], number(gap, 2))));
    return [first, second, plus(limbs[2], carried), ...limbs.slice(3), below(last, topBits)];
  };
}

/**
 * Reads what `writeStored` of `wasm/src/limbs.ts` wrote, negated if `sign` is -1, without a branch.
 * Flipping all bits of x gives 2^bits - 1 - x, which is -x plus a constant that fits the limbs' slack.
 */
export function storedSource(prime) {
  const topBits = topBitsOf(prime);
  const offset = limbsOf((1n << (LOW_BITS + topBits)) - 1n - prime);
  if (offset.some((limb) => limb > SLACK)) throw new RangeError('A negated element would not be reduced');
  return `export function readStored(result: usize, stored: usize, sign: i32): void {
    const signs = i32x4.splat(sign);
    const low = v128.xor(v128.load(stored), signs);
    const high = v128.xor(v128.load(stored, 16), signs);
    const mask = i32x4.splat(${LIMB_MASK});
    v128.store(result, i32x4.sub(v128.and(low, mask), v128.and(signs, i32x4(${offset.slice(0, 4)}))));
    v128.store(result, v128.and(high, mask), 16);
    const sixes = v128.or(i32x4.shr_u(low, 29), i32x4.shl(i32x4.shr_u(high, 29), 3));
    const twelves = i64x2.extract_lane(sixes, 0) | (i64x2.extract_lane(sixes, 1) << 12);
    store<i32>(result, <i32>(twelves | (twelves >> 26)) & ${(1n << topBits) - 1n}, 32);
  }`;
}

/** Writes `fromLane(result, lane)`: the element in one lane of a reduced twin. */
export function laneSource({ limbs, bits, reduced }, prime) {
  const kernel = new Kernel();
  const columns = Array(LIMBS).fill(ZERO);
  kernel.loadLane('lane', limbs, reduced).forEach((limb, i) => {
    const [at, shift] = [(bits * BigInt(i)) / LIMB_BITS, (bits * BigInt(i)) % LIMB_BITS];
    // A wide limb would not fit 64 bits once shifted, so its upper bits go to the next column.
    const isWide = bits > LIMB_BITS;
    columns[at] = plus(columns[at], times(isWide ? below(limb, LIMB_BITS - shift) : limb, constant(1n << shift)));
    if (isWide) columns[at + 1n] = plus(columns[at + 1n], above(limb, LIMB_BITS - shift));
  });
  kernel.storeLimbs('result', reducer(prime)(kernel, columns), reducedRanges(prime));
  return kernel.source('fromLane', ['result', 'lane']);
}

export function fieldSource(prime, formulas) {
  return [
    modulusSource('PRIME', prime),
    ...Object.entries(formulas).map(([name, formula]) =>
      kernelSource(name, formula, reducedRanges(prime), reducer(prime)),
    ),
  ].join('\n');
}

// Kernels for a field whose prime lies just below a power of two.
//
// An element is *reduced* when limbs 0 to 7 lie within 2^16 of [0, 2^29), and limb 8 holds no more
// than the prime's remaining bits. Every kernel takes and gives reduced elements.
//
// Why nothing overflows: the difference of two reduced limbs is barely above 2^29 in size, so a
// column of a product, which has at most nine terms, stays below 9.01 * 2^58. An i64 holds 32 * 2^58.
// That leaves room for two products, or for one with a doubled factor, but not for the product of
// two sums. What is folded down and carried adds less than 2^45. `limbs.mjs` checks the exact figures.
import {
  above,
  add,
  below,
  constant,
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
 * Reads a table's 32 little-endian bytes, negated if `sign` is -1, without a branch. Flipping all
 * bits of x gives 2^bits - 1 - x, which is -x plus a constant that fits the slack of two limbs.
 */
function unpackSource(prime) {
  const topBits = topBitsOf(prime);
  const offset = limbsOf((1n << (LOW_BITS + topBits)) - 1n - prime);
  if (offset.some((limb) => limb > SLACK)) throw new RangeError('A negated element would not be reduced');
  const lines = range(LIMBS).map((i) => {
    const bit = Number(LIMB_BITS) * i;
    const byte = Math.min(bit >> 3, 24);
    const mask = i < LIMBS - 1 ? LIMB_MASK : (1n << topBits) - 1n;
    const limb = `(<i32>(load<u64>(bytes, ${byte}) >> ${bit - 8 * byte}) ^ sign) & ${mask}`;
    return `store<i32>(result, (${limb}) - (${offset[i]} & sign), ${4 * i});`;
  });
  return `export function unpackSigned(result: usize, bytes: usize, sign: i32): void {\n${lines.join('\n')}\n}`;
}

export function fieldSource(prime, formulas) {
  return [
    modulusSource('PRIME', prime),
    unpackSource(prime),
    ...Object.entries(formulas).map(([name, formula]) =>
      kernelSource(name, formula, reducedRanges(prime), reducer(prime)),
    ),
  ].join('\n');
}

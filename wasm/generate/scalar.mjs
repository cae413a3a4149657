// Kernels for scalars, modulo a group's order. Products are Montgomery's: they come out divided by
// R = 2^261. A scalar has eight limbs in [0, 2^29) and a ninth of at most 2^26 in size. It need not
// be below the order.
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
  modulusSource,
  negatedInverse,
  number,
  plus,
  range,
  sub,
  times,
  ZERO,
} from './limbs.mjs';

export const R = 1n << (LIMB_BITS * BigInt(LIMBS));

const HALF_LIMBS = 5;
const FULL_LIMB = [0n, LIMB_MASK];
const SCALAR = range(LIMBS).map((i) => (i < LIMBS - 1 ? FULL_LIMB : [-(1n << 26n), 1n << 26n]));

/** Both orders lie close to a power of two, so with limbs of either sign three of them are zero. */
function balancedLimbs(n) {
  let rest = n;
  return range(LIMBS).map(() => {
    const limb = BigInt.asIntN(Number(LIMB_BITS), rest);
    rest = (rest - limb) >> LIMB_BITS;
    return constant(limb);
  });
}

const montgomery = (order) => (kernel, product) => {
  const columns = [...product];
  for (const i of range(LIMBS)) {
    columns[i] = kernel.keep(columns[i]);
    const multiple = kernel.keep(below(times(below(columns[i]), constant(negatedInverse(order)))));
    balancedLimbs(order).forEach((limb, j) => {
      columns[i + j] = plus(columns[i + j] ?? ZERO, times(multiple, limb));
    });
    columns[i + 1] = plus(columns[i + 1], above(columns[i]));
  }
  return kernel.carry(columns.slice(LIMBS));
};

export function scalarSource(order, formulas) {
  return [
    modulusSource('ORDER', order),
    ...Object.entries(formulas).map(([name, formula]) => kernelSource(name, formula, SCALAR, montgomery(order))),
  ].join('\n');
}

/**
 * Writes `splitScalar(first, second, k)`: k = first + second * lambda, each half as five limbs in
 * two's complement (Gallant, Lambert and Vanstone).
 *
 * Taking away any whole multiples of the lattice vectors (a1, b1) and (a2, b2) keeps that equation,
 * so rounding affects only the size of the halves. The multiples are within 0.57 of the exact ones,
 * which keeps the halves below 0.57 * (|a1| + |a2|) < 0.73 * 2^128.
 */
export function splitSource(order, [a1, b1], [a2, b2]) {
  const kernel = new Kernel();
  const k = kernel.loadLimbs('k', SCALAR);
  const oneHalf = number(1n << (LIMB_BITS * BigInt(HALF_LIMBS) - 1n), HALF_LIMBS);
  const [c1, c2] = [b2, -b1].map((b) => {
    const ratio = number((b * R + order / 2n) / order, HALF_LIMBS);
    return kernel.carry(add(kernel.mul(k.slice(-HALF_LIMBS), ratio), oneHalf)).slice(HALF_LIMBS);
  });
  const combine = (x, y) => add(kernel.mul(c1, number(x, HALF_LIMBS)), kernel.mul(c2, number(y, HALF_LIMBS)));
  for (const [name, columns] of Object.entries({ first: sub(k, combine(a1, a2)), second: combine(-b1, -b2) })) {
    const limbs = kernel.carry(columns.slice(0, HALF_LIMBS)).slice(0, HALF_LIMBS);
    kernel.storeLimbs(name, limbs, SCALAR);
  }
  return kernel.source('splitScalar', ['first', 'second', 'k']);
}

// Twins for any engine with SIMD: eleven limbs of 24 bits, so that a double holds a whole column of their products.
//
// Why nothing is rounded: take the limb of a reduced twin as one unit, so that 2^53 is nearly 128
// units squared. The widest product is of a difference, 2 units, by a reduced twin. Karatsuba's
// halves have six limbs, so a column of the low or the high product is at most 6 * 2 = 12, and one of
// the differences' product at most 6 * 4 * 2 = 48. A column of the whole sums at most four of the
// first kind and one of the second, which is 96. Folding adds less than 2. A carry is exact too: it
// scales by a power of two, and takes the nearest integer.
import { range } from './limbs.mjs';
import { TwinKernel } from './twins.mjs';

const LIMBS = 11;
const BITS = 24n;
const RADIX = 1n << BITS;
const HALF = Math.ceil(LIMBS / 2);

/** Three runs of carries side by side, since one would leave the processor waiting. Each ends on a limb that another began with. */
const CARRIES = [9, 2, 5, 10, 3, 6, 11, 4, 7, 0, 5, 8, 1, 9, 2];

class PlainKernel extends TwinKernel {
  #times = (x, y) => x && y && this.keep(`f64x2.mul(${x.code}, ${y.code})`, x.size * y.size);

  /** The remainder of least size, and the quotient. */
  #split(x) {
    const [up, down] = [this.literal(RADIX), this.literal(1 / Number(RADIX))];
    const high = this.keep(`f64x2.nearest(f64x2.mul(${x.code}, ${down}))`, (x.size + RADIX / 2n) / RADIX);
    return [this.keep(`f64x2.sub(${x.code}, f64x2.mul(${high.code}, ${up}))`, RADIX / 2n), high];
  }

  #product(x, y) {
    const column = (k) => x.reduce((sum, limb, i) => this.plus(sum, this.#times(limb, y[k - i])), undefined);
    return range(x.length + y.length - 1).map(column);
  }

  mul(x, y, ...less) {
    const [x0, x1, y0, y1] = [x.slice(0, HALF), x.slice(HALF), y.slice(0, HALF), y.slice(HALF)];
    const [low, high] = [this.#product(x0, y0), this.#product(x1, y1)];
    const middle = this.#product(this.sub(x0, x1), this.sub(y0, y1));
    const both = range(HALF + high.length).map((i) => this.plus(low[i], high[i - HALF]));
    const columns = range(2 * LIMBS - 1).map((i) => this.minus(this.plus(both[i], both[i - HALF]), middle[i - HALF]));
    return less.reduce(this.sub, columns);
  }

  square(x, ...less) {
    const columns = range(2 * LIMBS - 1).map((k) => {
      const terms = x.map((limb, i) => (2 * i < k ? this.#times(limb, x[k - i]) : undefined));
      const once = terms.reduce(this.plus);
      return this.plus(this.plus(once, once), this.#times(x[k / 2], x[k / 2]));
    });
    return less.reduce(this.sub, columns);
  }

  /** Adds to `limbs` the number that is congruent to `high` times 2^264. */
  #fold(limbs, high, prime) {
    const weight = RADIX ** BigInt(LIMBS) % prime;
    this.#product(high, [this.constant(weight % RADIX), this.constant(weight / RADIX)]).forEach((column, i) => {
      limbs[i] = this.plus(limbs[i], column);
    });
  }

  reduce(columns, prime) {
    const limbs = columns.slice(0, LIMBS);
    const parts = columns.slice(LIMBS).map((column) => this.#split(column));
    const high = range(LIMBS).map((i) => this.plus(parts[i]?.[0], parts[i - 1]?.[1]));
    this.#fold(limbs, high, prime);
    for (const i of CARRIES) {
      const [low, carried] = this.#split(limbs[i]);
      if (i === LIMBS) this.#fold(limbs, [low, carried], prime);
      else [limbs[i], limbs[i + 1]] = [low, this.plus(limbs[i + 1], carried)];
    }
    return limbs.slice(0, LIMBS);
  }
}

/**
 * The kernels leave their columns in memory for one shared reduction, which is written for the largest that
 * any of them can give. That is smaller, and spills fewer registers.
 */
function kernels(prime, formulas) {
  const largest = Array(2 * LIMBS - 1).fill(0n);
  const sources = Object.entries(formulas).map(([name, formula]) => {
    const kernel = new PlainKernel();
    const { head, values } = kernel.apply(name, formula, PLAIN);
    for (const [i, { size }] of values.entries()) if (size > largest[i]) largest[i] = size;
    return `${head} {\n${kernel.storing('COLUMNS', values)}\nreduceColumns(result);\n}`;
  });
  const kernel = new PlainKernel();
  const limbs = kernel.reduce(kernel.load('COLUMNS', largest), prime);
  return [
    `const COLUMNS = memory.data(${16 * largest.length}, 16);`,
    `function reduceColumns(result: usize): void {\n${kernel.storing('result', limbs, PLAIN.reduced)}\n}`,
    ...sources,
  ];
}

export const PLAIN = { limbs: LIMBS, bits: BITS, reduced: RADIX / 2n + 1024n, kernels };

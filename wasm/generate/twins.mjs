// Kernels that work on two elements of a field at once, one in each lane of a SIMD value.
//
// WASM has no quick SIMD product of wide integers, but doubles hold every integer up to 2^53, and
// their sums and products are exact while they stay within it. So a *twin* is eleven limbs of 24 bits,
// each a pair of doubles. It is *reduced* when no limb is larger than 2^23 + 2^10 in size.
//
// Why nothing is rounded: take the limb of a reduced twin as one unit, so that 2^53 is nearly 128
// units squared. The widest product is of a difference, 2 units, by a reduced twin. Karatsuba's
// halves have six limbs, so a column of the low or the high product is at most 6 * 2 = 12, and one of
// the differences' product at most 6 * 4 * 2 = 48. A column of the whole sums at most four of the
// first kind and one of the second, which is 96. Folding adds less than 2. A carry is exact too: it
// scales by a power of two, and takes the nearest integer. Each value below carries the greatest size
// that it can have, and the build fails if one passes 2^53, or if a result is not reduced.
import { range } from './limbs.mjs';

export const TWIN_LIMBS = 11;
export const TWIN_BITS = 24n;
const RADIX = 1n << TWIN_BITS;
export const TWIN_REDUCED = RADIX / 2n + 1024n;
const HALF = Math.ceil(TWIN_LIMBS / 2);

/** Three runs of carries side by side, since one would leave the processor waiting. Each ends on a limb that another began with. */
const CARRIES = [9, 2, 5, 10, 3, 6, 11, 4, 7, 0, 5, 8, 1, 9, 2];

/** A constant, read from memory: the engine would build a literal anew at each use. */
const inLanes = (type, n) => `v128.load(memory.data<${type}>([${n}, ${n}], 16))`;

/** The body of one function. A value that is `undefined` is zero. */
class TwinKernel {
  #lines = [];
  #constants = new Map();

  #keep(code, size) {
    if (size > 2n ** 53n) throw new RangeError(`This can pass 53 bits: ${code}`);
    const name = `t${this.#lines.length}`;
    this.#lines.push(`const ${name} = ${code};`);
    return { code: name, size };
  }

  #constant(n) {
    if (!this.#constants.has(n)) this.#constants.set(n, this.#keep(inLanes('f64', n), BigInt(Math.ceil(Number(n)))));
    return this.#constants.get(n);
  }

  #plus = (x, y) => (x && y ? this.#keep(`f64x2.add(${x.code}, ${y.code})`, x.size + y.size) : (x ?? y));
  #minus = (x, y) => (y ? this.#keep(`f64x2.sub(${x.code}, ${y.code})`, x.size + y.size) : x);
  #times = (x, y) => x && y && this.#keep(`f64x2.mul(${x.code}, ${y.code})`, x.size * y.size);

  /** The remainder of least size, and the quotient. */
  #split(x) {
    const [up, down] = [RADIX, 1 / Number(RADIX)].map((n) => this.#constant(n).code);
    const high = this.#keep(`f64x2.nearest(f64x2.mul(${x.code}, ${down}))`, (x.size + RADIX / 2n) / RADIX);
    return [this.#keep(`f64x2.sub(${x.code}, f64x2.mul(${high.code}, ${up}))`, RADIX / 2n), high];
  }

  load = (pointer, sizes) => sizes.map((size, i) => this.#keep(`v128.load(${pointer}, ${16 * i})`, size));

  sub = (x, y) => x.map((limb, i) => this.#minus(limb, y[i]));

  #product(x, y) {
    const column = (k) => x.reduce((sum, limb, i) => this.#plus(sum, this.#times(limb, y[k - i])), undefined);
    return range(x.length + y.length - 1).map(column);
  }

  mul(x, y) {
    const [x0, x1, y0, y1] = [x.slice(0, HALF), x.slice(HALF), y.slice(0, HALF), y.slice(HALF)];
    const [low, high] = [this.#product(x0, y0), this.#product(x1, y1)];
    const middle = this.#product(this.sub(x0, x1), this.sub(y0, y1));
    const both = range(HALF + high.length).map((i) => this.#plus(low[i], high[i - HALF]));
    return range(2 * TWIN_LIMBS - 1).map((i) => this.#minus(this.#plus(both[i], both[i - HALF]), middle[i - HALF]));
  }

  square(x) {
    return range(2 * TWIN_LIMBS - 1).map((k) => {
      const terms = x.map((limb, i) => (2 * i < k ? this.#times(limb, x[k - i]) : undefined));
      const once = terms.reduce(this.#plus);
      return this.#plus(this.#plus(once, once), this.#times(x[k / 2], x[k / 2]));
    });
  }

  /** Adds to `limbs` the number that is congruent to `high` times 2^264. */
  #fold(limbs, high, prime) {
    const weight = RADIX ** BigInt(TWIN_LIMBS) % prime;
    this.#product(high, [this.#constant(weight % RADIX), this.#constant(weight / RADIX)]).forEach((column, i) => {
      limbs[i] = this.#plus(limbs[i], column);
    });
  }

  reduce(columns, prime) {
    const limbs = columns.slice(0, TWIN_LIMBS);
    const parts = columns.slice(TWIN_LIMBS).map((column) => this.#split(column));
    const high = range(TWIN_LIMBS).map((i) => this.#plus(parts[i]?.[0], parts[i - 1]?.[1]));
    this.#fold(limbs, high, prime);
    for (const i of CARRIES) {
      const [low, carried] = this.#split(limbs[i]);
      if (i === TWIN_LIMBS) this.#fold(limbs, [low, carried], prime);
      else [limbs[i], limbs[i + 1]] = [low, this.#plus(limbs[i + 1], carried)];
    }
    return limbs.slice(0, TWIN_LIMBS);
  }

  /** The body, which ends by storing `values`. */
  storing(pointer, values) {
    return [...this.#lines, ...values.map(({ code }, i) => `v128.store(${pointer}, ${code}, ${16 * i});`)].join('\n');
  }
}

/** Half of each of the ten full limbs. Tables hold an element plus this, so that its limbs come out centred on zero. */
export const TWIN_OFFSET = range(TWIN_LIMBS - 1).reduce((sum) => (sum << TWIN_BITS) + RADIX / 2n, 0n);

/**
 * Writes `readTwin(result, first, second, signs)`, from two elements in the 32 bytes that tables keep. `signs` is
 * 1 or -1 in each lane. A limb is put under the exponent of 2^52, which makes it a double without a conversion.
 */
function readSource() {
  const limbs = range(TWIN_LIMBS).map((i) => {
    const isTop = i === TWIN_LIMBS - 1;
    const at = Math.min(6 * (i >> 1), 24);
    const load = `words = v128.load64_lane(second, v128.load64_zero(first, ${at}), 1, ${at});`;
    const bits = isTop ? 'i64x2.shr_u(words, 48)' : `v128.and(${i % 2 ? 'i64x2.shr_u(words, 24)' : 'words'}, mask)`;
    const limb = `f64x2.sub(v128.or(${bits}, exponent), ${isTop ? 'exponent' : 'centre'})`;
    return `${i % 2 || isTop ? '' : load} v128.store(result, f64x2.mul(${limb}, signs), ${16 * i});`;
  });
  return `export function readTwin(result: usize, first: usize, second: usize, signs: v128): void {
    const mask = ${inLanes('i64', RADIX - 1n)};
    const exponent = ${inLanes('f64', 2n ** 52n)};
    const centre = ${inLanes('f64', 2n ** 52n + RADIX / 2n)};
    let words: v128;
    ${limbs.join('\n')}
  }`;
}

/**
 * As `kernelSource` of `limbs.mjs`, for each of `formulas`. They leave their columns in memory for one shared
 * reduction, which is written for the largest that any of them can give. That is smaller, and spills fewer registers.
 */
export function twinSource(prime, formulas) {
  const largest = Array(2 * TWIN_LIMBS - 1).fill(0n);
  const kernels = Object.entries(formulas).map(([name, formula]) => {
    const kernel = new TwinKernel();
    const inputs = [...'abcd'].slice(0, formula.length - 1);
    const columns = formula(kernel, ...inputs.map((input) => kernel.load(input, Array(TWIN_LIMBS).fill(TWIN_REDUCED))));
    for (const [i, { size }] of columns.entries()) if (size > largest[i]) largest[i] = size;
    const parameters = ['result', ...inputs].map((pointer) => `${pointer}: usize`).join(', ');
    return `export function ${name}(${parameters}): void {\n${kernel.storing('COLUMNS', columns)}\nreduceColumns(result);\n}`;
  });
  const kernel = new TwinKernel();
  const limbs = kernel.reduce(kernel.load('COLUMNS', largest), prime);
  for (const [i, { size }] of limbs.entries())
    if (size > TWIN_REDUCED) throw new RangeError(`Limb ${i} can reach ${size}`);
  return [
    `const COLUMNS = memory.data(${16 * largest.length}, 16);`,
    `function reduceColumns(result: usize): void {\n${kernel.storing('result', limbs)}\n}`,
    readSource(),
    ...kernels,
  ].join('\n');
}

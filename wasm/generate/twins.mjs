// Kernels that work on two elements of a field at once, one in each lane of a SIMD value.
//
// WASM has no quick SIMD product of wide integers, but doubles hold every integer up to 2^53, and
// their sums and products are exact while they stay within it. So a *twin* is a row of signed limbs,
// each a pair of doubles. It is *reduced* when no limb is much larger than half the radix.
//
// There are two forms, in `plain-twins.mjs` and `fused-twins.mjs`. Each gives its `limbs`, their `bits`,
// the size of a `reduced` limb and the source of its `kernels`. Every value carries the greatest size
// that it can have, and the build fails if one could be rounded, or if a result is not reduced.
import { range } from './limbs.mjs';

/** A constant, read from memory: the engine would build a literal anew at each use. */
const inLanes = (type, n) => `v128.load(memory.data<${type}>([${n}, ${n}], 16))`;

/** The body of one function. A value that is `undefined` is zero. */
export class TwinKernel {
  #lines = [];
  #constants = new Map();

  /** Computes `code` here, once, and returns its name. */
  name(code) {
    const name = `t${this.#lines.length}`;
    this.#lines.push(`const ${name} = ${code};`);
    return name;
  }

  /**
   * Keeps what was written so far before what follows. The optimiser would move each value to its use, which spills
   * registers, but it moves none past a branch. The engine then drops all of these but the first.
   */
  fence() {
    this.#lines.push('if (!result) unreachable();');
  }

  /** An integer of at most `size`. */
  keep(code, size) {
    if (size > 2n ** 53n) throw new RangeError(`This can pass 53 bits: ${code}`);
    return { code: this.name(code), size };
  }

  /** The name of a double in both lanes. */
  literal(n) {
    if (!this.#constants.has(n)) this.#constants.set(n, this.name(inLanes('f64', Number(n))));
    return this.#constants.get(n);
  }

  constant = (n) => ({ code: this.literal(n), size: n });
  plus = (x, y) => (x && y ? this.keep(`f64x2.add(${x.code}, ${y.code})`, x.size + y.size) : (x ?? y));
  minus = (x, y) => (y ? this.keep(`f64x2.sub(${x.code}, ${y.code})`, x.size + y.size) : x);
  load = (pointer, sizes) => sizes.map((size, i) => this.keep(`v128.load(${pointer}, ${16 * i})`, size));
  sub = (x, y) => x.map((limb, i) => this.minus(limb, y[i]));

  /** Loads a reduced twin for each parameter of `formula` after the kernel, and gives the function's head too. */
  apply(name, formula, { limbs, reduced }) {
    const inputs = [...'abcd'].slice(0, formula.length - 1);
    const parameters = ['result', ...inputs].map((pointer) => `${pointer}: usize`).join(', ');
    const values = formula(this, ...inputs.map((input) => this.load(input, Array(limbs).fill(reduced))));
    return { head: `export function ${name}(${parameters}): void`, values };
  }

  /** The body, which ends by storing `values`. None may be larger than `limit`. */
  storing(pointer, values, limit = 2n ** 53n) {
    for (const [i, { size }] of values.entries()) if (size > limit) throw new RangeError(`Limb ${i} can reach ${size}`);
    return [...this.#lines, ...values.map(({ code }, i) => `v128.store(${pointer}, ${code}, ${16 * i});`)].join('\n');
  }
}

/** Half of each limb but the top one. Tables hold an element plus this, so that its limbs come out centred on zero. */
export const twinOffset = ({ limbs, bits }) =>
  range(limbs - 1).reduce((sum) => (sum << bits) + (1n << (bits - 1n)), 0n);

/**
 * Writes `readTwin(result, first, second, signs)`, from two elements in the 32 bytes that tables keep. `signs` is
 * 1 or -1 in each lane. A limb is put under the exponent of 2^52, which makes it a double without a conversion.
 */
function readSource({ limbs, bits, reduced }) {
  if (1n << (256n - BigInt(limbs - 1) * bits) > reduced) throw new RangeError('The top limb would not be reduced');
  let at = -8;
  const lines = range(limbs).map((i) => {
    const [start, isTop] = [i * Number(bits), i === limbs - 1];
    const isLoaded = Math.min(start + Number(bits), 256) <= 8 * at + 64;
    if (!isLoaded) at = Math.min(start >> 3, 24);
    const load = `words = v128.load64_lane(second, v128.load64_zero(first, ${at}), 1, ${at});`;
    const shifted = start > 8 * at ? `i64x2.shr_u(words, ${start - 8 * at})` : 'words';
    const limb = isTop
      ? `f64x2.sub(v128.or(${shifted}, exponent), exponent)`
      : `f64x2.sub(v128.or(v128.and(${shifted}, mask), exponent), centre)`;
    return `${isLoaded ? '' : load} v128.store(result, f64x2.mul(${limb}, signs), ${16 * i});`;
  });
  return `export function readTwin(result: usize, first: usize, second: usize, signs: v128): void {
    const mask = ${inLanes('i64', (1n << bits) - 1n)};
    const exponent = ${inLanes('f64', 2n ** 52n)};
    const centre = ${inLanes('f64', 2n ** 52n + (1n << (bits - 1n)))};
    let words: v128;
    ${lines.join('\n')}
  }`;
}

/**
 * As `kernelSource` of `limbs.mjs`, for each of `formulas`. A formula may `sub` its inputs, and ends in the kernel's
 * `mul(x, y, ...less)` or `square(x, ...less)`.
 */
export const twinSource = (form, prime, formulas) =>
  [`export const TWIN: usize = ${16 * form.limbs};`, readSource(form), ...form.kernels(prime, formulas)].join('\n');

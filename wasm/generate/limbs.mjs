// Writes straight-line arithmetic on signed 29-bit limbs, and proves as it writes that none overflows.
//
// Each value is a piece of AssemblyScript together with the least and the greatest integer that it
// can be. Every operation works out the range of its result, and throws if that leaves an i64. A
// kernel reads its inputs with an assumed range, and `storeLimbs` throws unless the outputs lie in
// that same range. By induction no sequence of kernels can overflow, or the build would have failed.

export const LIMBS = 9;
export const LIMB_BITS = 29n;
export const LIMB_MASK = (1n << LIMB_BITS) - 1n;

export const range = (length) => Array.from({ length }, (_, i) => i);

function value(code, low, high) {
  if (low < -(2n ** 63n) || high >= 2n ** 63n) throw new RangeError(`This can overflow 64 bits: ${code}`);
  return { code, low, high };
}

export const constant = (n) => value(`(<i64>${n})`, n, n);
export const ZERO = constant(0n);
const isZero = (x) => x.low === 0n && x.high === 0n;

export function plus(...terms) {
  return terms.reduce((x, y) => {
    if (isZero(x) || isZero(y)) return isZero(x) ? y : x;
    return value(`(${x.code} + ${y.code})`, x.low + y.low, x.high + y.high);
  }, ZERO);
}

export const minus = (x, y) => (isZero(y) ? x : value(`(${x.code} - ${y.code})`, x.low - y.high, x.high - y.low));

export function times(x, y) {
  if (isZero(x) || isZero(y)) return ZERO;
  const corners = [x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high].sort((a, b) => (a < b ? -1 : 1));
  return value(`(${x.code} * ${y.code})`, corners[0], corners[3]);
}

export const above = (x, bits = LIMB_BITS) =>
  isZero(x) ? ZERO : value(`(${x.code} >> ${bits})`, x.low >> bits, x.high >> bits);

export const below = (x, bits = LIMB_BITS) =>
  isZero(x) ? ZERO : value(`(${x.code} & ${(1n << bits) - 1n})`, 0n, (1n << bits) - 1n);

/** The limbs of `n`, of which only the last may be negative or wide. */
export const limbsOf = (n, count = LIMBS) =>
  range(count).map((i) => (n >> (LIMB_BITS * BigInt(i))) & (i < count - 1 ? LIMB_MASK : -1n));

// A number is an array of values, least significant first, with no carries made.

export const number = (n, count) => limbsOf(n, count).map(constant);
const columnwise = (operation) => (x, y) =>
  range(Math.max(x.length, y.length)).map((i) => operation(x[i] ?? ZERO, y[i] ?? ZERO));
export const add = columnwise(plus);
export const sub = columnwise(minus);

/** The body of one function. */
export class Kernel {
  #lines = [];

  /** Computes `x` here, once. */
  keep(x) {
    if (x.low === x.high || /^t\d+$/.test(x.code)) return x;
    const name = `t${this.#lines.length}`;
    this.#lines.push(`const ${name}: i64 = ${x.code};`);
    return { ...x, code: name };
  }

  /** `ranges` holds the least and greatest value of each limb. */
  loadLimbs(pointer, ranges) {
    return ranges.map(([low, high], i) => this.keep(value(`<i64>load<i32>(${pointer}, ${4 * i})`, low, high)));
  }

  /** `count` doubles, 16 bytes apart, that hold integers of at most `size`. */
  loadLane(pointer, count, size) {
    return range(count).map((i) => this.keep(value(`<i64>load<f64>(${pointer}, ${16 * i})`, -size, size)));
  }

  storeLimbs(pointer, limbs, ranges) {
    limbs.forEach(({ code, low, high }, i) => {
      if (low < ranges[i][0] || high > ranges[i][1]) throw new RangeError(`Limb ${i} can reach ${low} or ${high}`);
      this.#lines.push(`store<i32>(${pointer}, <i32>${code}, ${4 * i});`);
    });
  }

  mul(left, right) {
    const [x, y] = [left, right].map((limbs) => limbs.map((limb) => this.keep(limb)));
    return range(x.length + y.length - 1).map((k) => plus(...x.map((limb, i) => times(limb, y[k - i] ?? ZERO))));
  }

  /** The product in three half-size ones. Its sums run larger than those of `mul`, so not every kernel can use it. */
  karatsuba(left, right) {
    const half = Math.ceil(LIMBS / 2);
    const [x, y] = [left, right].map((limbs) => limbs.map((limb) => this.keep(limb)));
    const [x0, x1, y0, y1] = [x.slice(0, half), x.slice(half), y.slice(0, half), y.slice(half)];
    const [low, high] = [this.mul(x0, y0), this.mul(x1, y1)].map((columns) => columns.map((sum) => this.keep(sum)));
    const middle = sub(add(low, high), this.mul(sub(x0, x1), sub(y0, y1)));
    const raised = (columns) => [...Array(half).fill(ZERO), ...columns];
    return add(low, raised(add(middle, raised(high))));
  }

  square(operand) {
    const x = operand.map((limb) => this.keep(limb));
    return range(2 * x.length - 1).map((k) => {
      const once = plus(...x.map((limb, i) => (2 * i < k ? times(limb, x[k - i] ?? ZERO) : ZERO)));
      return plus(times(once, constant(2n)), k % 2 ? ZERO : times(x[k / 2], x[k / 2]));
    });
  }

  /** The same number in 29-bit limbs, with one more limb for all that is carried out. */
  carry(columns) {
    let carried = ZERO;
    const limbs = columns.map((column) => {
      const sum = this.keep(plus(column, carried));
      carried = above(sum);
      return this.keep(below(sum));
    });
    return [...limbs, this.keep(carried)];
  }

  source(name, pointers) {
    const parameters = pointers.map((pointer) => `${pointer}: usize`).join(', ');
    return `export function ${name}(${parameters}): void {\n${this.#lines.join('\n')}\n}`;
  }
}

/**
 * Writes `name(result, a, b, ...)`, with an input for each parameter of `formula` after the kernel.
 * All inputs are read before the result is written, so the result may be one of them.
 */
export function kernelSource(name, formula, ranges, reduce) {
  const kernel = new Kernel();
  const inputs = [...'abcde'].slice(0, formula.length - 1);
  const columns = formula(kernel, ...inputs.map((input) => kernel.loadLimbs(input, ranges)));
  kernel.storeLimbs('result', reduce(kernel, columns), ranges);
  return kernel.source(name, ['result', ...inputs]);
}

export function power(base, exponent, modulus) {
  let result = 1n;
  for (const bit of exponent.toString(2)) result = (result * result * (bit === '1' ? base : 1n)) % modulus;
  return result;
}

/** -1/modulus, modulo 2^29. */
export const negatedInverse = (modulus) => -power(modulus, (1n << (LIMB_BITS - 1n)) - 1n, 1n << LIMB_BITS) & LIMB_MASK;

const data = (name, words) => `export const ${name} = memory.data<i32>([${words.join(', ')}]);`;

export const constantsSource = (constants) =>
  Object.entries(constants)
    .map(([name, n]) => data(name, limbsOf(n)))
    .join('\n');

/** A modulus is its limbs, and after them the factor that inversion needs. */
export const modulusSource = (name, modulus) => data(name, [...limbsOf(modulus), negatedInverse(modulus)]);

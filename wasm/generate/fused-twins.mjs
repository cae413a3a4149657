// Twins for engines whose multiply-add rounds only once: six limbs of 43 bits.
//
// A product of two limbs does not fit a double, so a column is kept in two parts. Its *high* part starts
// at the anchor, 3 * 2^94. Between 2^95 and 2^96 the doubles are exactly the multiples of the radix, so
// a multiply-add into the high part adds the product rounded to such a multiple. The difference between
// the old and the new high part is that multiple, which a double holds. A second multiply-add takes it
// from the product, and what is left is an integer of at most half the radix, so it is exact. Those rests
// are summed in the *low* part. All this holds while the high part stays within 2^94 of the anchor.
//
// Why it does: the widest product is of a difference by a reduced twin, and six of those are below 2^88.
import { range } from './limbs.mjs';
import { TwinKernel } from './twins.mjs';

const LIMBS = 6;
const BITS = 43n;
const RADIX = 1n << BITS;
const LEEWAY = RADIX << 51n;
const ANCHOR = 3n * LEEWAY;

const madd = (x, y, z) => `f64x2.relaxed_madd(${x}, ${y}, ${z})`;

class FusedKernel extends TwinKernel {
  #weight;

  constructor(prime) {
    super();
    this.#weight = RADIX ** BigInt(LIMBS) % prime;
  }

  /** A high part, which `code` moves by at most `size` from the anchor before it is rounded. */
  #anchored(code, size) {
    if (size + RADIX / 2n >= LEEWAY) throw new RangeError(`This can leave the anchor's range: ${code}`);
    return { code: this.name(code), size: size + RADIX / 2n };
  }

  /** The sum of the products of `pairs`, in its two parts. */
  #column(pairs) {
    let [high, low] = [{ code: this.literal(ANCHOR), size: 0n }, undefined];
    for (const [x, y] of pairs) {
      const next = this.#anchored(madd(x.code, y.code, high.code), high.size + x.size * y.size);
      low = this.plus(low, this.keep(madd(x.code, y.code, `f64x2.sub(${high.code}, ${next.code})`), RADIX / 2n));
      high = next;
      this.fence();
    }
    return { high, low };
  }

  /** The multiple of the radix that a high part stands for. */
  #released = ({ code, size }) => ({ code: this.name(`f64x2.sub(${code}, ${this.literal(ANCHOR)})`), size });

  /** `limb` plus `weight` for each radix in `multiple`. */
  #carried(limb, multiple, weight = 1n) {
    const scale = this.literal(Number(weight) / Number(RADIX));
    const size = (multiple.size / RADIX) * weight;
    if (!limb) return this.keep(`f64x2.mul(${multiple.code}, ${scale})`, size);
    return this.keep(madd(multiple.code, scale, limb.code), limb.size + size);
  }

  /** One round of carries side by side. The top limb's goes to the lowest, times what 2^258 is congruent to. */
  #carry(limbs) {
    const rounded = ({ code, size }) => this.#anchored(`f64x2.add(${code}, ${this.literal(ANCHOR)})`, size);
    const multiples = limbs.map((limb) => this.#released(rounded(limb)));
    return limbs.map((limb, i) => {
      const rest = this.keep(`f64x2.sub(${limb.code}, ${multiples[i].code})`, RADIX / 2n);
      return this.#carried(rest, multiples.at(i - 1), i ? 1n : this.#weight);
    });
  }

  /** Columns go from the top down, so that each upper limb is ready to be one more product of the column it folds into. */
  #reduce(pairsOf, less) {
    const limbs = [];
    for (const k of range(2 * LIMBS - 1).reverse()) {
      const folded = k < LIMBS ? [[limbs[k + LIMBS], this.constant(this.#weight)]] : [];
      const { high, low } = this.#column([...pairsOf(k), ...folded]);
      limbs[k + 1] = this.#carried(limbs[k + 1], this.#released(high));
      limbs[k] = low;
    }
    return this.#carry(less.reduce(this.sub, limbs.slice(0, LIMBS)));
  }

  mul(x, y, ...less) {
    return this.#reduce((k) => x.flatMap((limb, i) => (y[k - i] ? [[limb, y[k - i]]] : [])), less);
  }

  square(x, ...less) {
    const twice = x.slice(0, -1).map((limb) => this.plus(limb, limb));
    const pair = (i, j) => (x[j] && i <= j ? [[i < j ? twice[i] : x[i], x[j]]] : []);
    return this.#reduce((k) => range(LIMBS).flatMap((i) => pair(i, k - i)), less);
  }
}

const kernels = (prime, formulas) =>
  Object.entries(formulas).map(([name, formula]) => {
    const kernel = new FusedKernel(prime);
    const { head, values } = kernel.apply(name, formula, FUSED);
    return `${head} {\n${kernel.storing('result', values, FUSED.reduced)}\n}`;
  });

export const FUSED = { limbs: LIMBS, bits: BITS, reduced: RADIX / 2n + RADIX / 32n, kernels };

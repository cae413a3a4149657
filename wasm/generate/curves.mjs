// The constants of both curves, and the kernels that their formulas need. Additions and
// subtractions are fused into the products, so that each result is reduced only once.
import { fieldSource, laneSource, storedSource } from './field.mjs';
import { add, constantsSource, number, power, sub } from './limbs.mjs';
import { R, scalarSource, splitSource } from './scalar.mjs';
import { twinOffset, twinSource } from './twins.mjs';

export const SECP256K1_PRIME = 2n ** 256n - 2n ** 32n - 977n;
export const ED25519_PRIME = 2n ** 255n - 19n;

const SHARED = {
  add: (_, a, b) => add(a, b),
  sub: (_, a, b) => sub(a, b),
};

/** SEC 2, section 2.4.1, with twins of the given form. */
export function secp256k1Source(form) {
  const prime = SECP256K1_PRIME;
  const order = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
  const shortest = 0x3086d221a7d46bcde86c90e49284eb15n;
  return [
    fieldSource(prime, {
      ...SHARED,
      mulSub: (k, a, b, c) => sub(k.karatsuba(a, b), c),
      mulDiffSubMul: (k, a, b, c, d, e) => sub(k.mul(sub(a, b), c), k.mul(d, e)),
      sqrSubTwice: (k, a, b, c) => sub(k.square(a), add(b, add(c, c))),
    }),
    // Twins do most of the work, so these two are not worth kernels of their own in the download.
    'export function mul(result: usize, a: usize, b: usize): void { mulSub(result, a, b, NOUGHT); }',
    'export function sqr(result: usize, a: usize): void { sqrSubTwice(result, a, NOUGHT, NOUGHT); }',
    twinSource(form, prime, {
      twinMul: (k, a, b) => k.mul(a, b),
      twinMulDiff: (k, a, b, c) => k.mul(k.sub(a, b), c),
      twinMulDiffSub: (k, a, b, c, d) => k.mul(k.sub(a, b), c, d),
      twinSqrSub: (k, a, b, c) => k.square(a, b, c),
    }),
    laneSource(form, prime),
    scalarSource(order, { scalarMul: (k, a, b) => k.mul(a, b) }),
    splitSource(
      order,
      [shortest, -0xe4437ed6010e88286f547fa90abfe4c3n],
      [0x114ca50f7a8e2f3f657c1108d9d44cfd8n, shortest],
    ),
    constantsSource({
      // The cube root of one for which (BETA * x, y) is lambda times (x, y).
      BETA: 0x7ae96a2b657c07106e64479eac3434e99cf0497512f58995c1396c28719501een,
      NOUGHT: 0n,
      SEVEN: 7n,
      TWIN_OFFSET: twinOffset(form),
      ROOT_EXPONENT: (prime + 1n) / 4n,
      FIRST_HIGH_S: (order + 1n) / 2n,
      PRIME_MINUS_ORDER: prime - order,
      R_SQUARED: (R * R) % order,
    }),
  ].join('\n');
}

/** RFC 8032, section 5.1. */
export function ed25519Source() {
  const prime = ED25519_PRIME;
  const order = 2n ** 252n + 27742317777372353535851937790883648493n;
  const d = prime - ((121665n * power(121666n, prime - 2n, prime)) % prime);
  return [
    fieldSource(prime, {
      ...SHARED,
      mul: (k, a, b) => k.karatsuba(a, b),
      mulDiff: (k, a, b, c) => k.karatsuba(sub(a, b), c),
      mulSum: (k, a, b, c) => k.mul(add(a, b), c),
      diffByDiff: (k, a, b, c, e) => k.mul(sub(a, b), sub(c, e)),
      diffBySum: (k, a, b, c, e) => k.mul(sub(a, b), add(c, e)),
      // The prime's limbs are nearly full, so taking it from a sum leaves limbs as small as a difference's.
      sumBySum: (k, a, b, c, e) => k.mul(sub(add(a, b), number(prime)), add(c, e)),
    }),
    storedSource(prime),
    scalarSource(order, {
      // low + high * 2^256, for halves below 2^256. The result is below the order plus 2^249, so below 2^253.
      scalarFromWide: (k, low, high) => add(k.mul(low, number(R % order)), k.mul(high, number((R << 256n) % order))),
    }),
    constantsSource({
      D: d,
      TWICE_D: (2n * d) % prime,
      HALF: (prime + 1n) / 2n,
      ROOT_OF_MINUS_ONE: power(2n, (prime - 1n) / 4n, prime),
      ROOT_EXPONENT: (prime - 5n) / 8n,
    }),
  ].join('\n');
}

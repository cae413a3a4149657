/**
 * Numbers as nine signed 29-bit limbs in memory, least significant first. `wasm/generate/field.mjs`
 * says when one is reduced, and why the generated kernels cannot overflow. A number is canonical when
 * all carries are made and it lies in [0, modulus). Nothing here takes constant time: never sign with it.
 */

export const LIMB_BITS = 29;
export const LIMB_MASK = (1 << LIMB_BITS) - 1;
export const ELEMENT: usize = 36;
const TOP: usize = 32;

export const ZERO = memory.data<i32>([0, 0, 0, 0, 0, 0, 0, 0, 0]);
export const ONE = memory.data<i32>([1, 0, 0, 0, 0, 0, 0, 0, 0]);

const SCRATCH = memory.data(48, 16);

/** The multiplication of one field. */
export type Multiply = (result: usize, a: usize, b: usize) => void;

export function copy(result: usize, a: usize): void {
  v128.store(result, v128.load(a));
  v128.store(result, v128.load(a, 16), 16);
  store<i32>(result, load<i32>(a, TOP), TOP);
}

/** Reads 32 little-endian bytes. */
export function unpack(result: usize, bytes: usize): void {
  for (let i: u32 = 0; i < 8; i++) {
    const bit = i * LIMB_BITS;
    const byte = min<u32>(bit >> 3, 24);
    store<i32>(result + 4 * i, <i32>(load<u64>(bytes + byte) >> (bit - 8 * byte)) & LIMB_MASK);
  }
  store<u32>(result, load<u32>(bytes, 28) >> 8, TOP);
}

export function unpackBigEndian(result: usize, bytes: usize): void {
  const reversed = i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  v128.store(SCRATCH, i8x16.swizzle(v128.load(bytes, 16), reversed));
  v128.store(SCRATCH, i8x16.swizzle(v128.load(bytes), reversed), 16);
  unpack(result, SCRATCH);
}

function limb(a: usize, i: u32): u64 {
  return <u64>load<u32>(a + 4 * i);
}

/** Writes 32 little-endian bytes. All carries of `a` must be made, and it must lie in [0, 2^256). */
export function pack(bytes: usize, a: usize): void {
  store<u64>(bytes, limb(a, 0) | (limb(a, 1) << 29) | (limb(a, 2) << 58));
  store<u64>(bytes, (limb(a, 2) >> 6) | (limb(a, 3) << 23) | (limb(a, 4) << 52), 8);
  store<u64>(bytes, (limb(a, 4) >> 12) | (limb(a, 5) << 17) | (limb(a, 6) << 46), 16);
  store<u64>(bytes, (limb(a, 6) >> 18) | (limb(a, 7) << 11) | (limb(a, 8) << 40), 24);
}

/** All carries of both must be made. */
export function isBelow(a: usize, b: usize): bool {
  for (let at = <i32>TOP; at >= 0; at -= 4) {
    if (load<i32>(a + at) !== load<i32>(b + at)) return load<i32>(a + at) < load<i32>(b + at);
  }
  return false;
}

/** Sets `result` to `a + sign * b` with all carries made. Limbs below 2^30 and 2^29 in size fit an i32. */
export function addSigned(result: usize, a: usize, sign: i32, b: usize): void {
  let carry = 0;
  for (let at: usize = 0; at < TOP; at += 4) {
    carry += load<i32>(a + at) + sign * load<i32>(b + at);
    store<i32>(result + at, carry & LIMB_MASK);
    carry >>= LIMB_BITS;
  }
  store<i32>(result, carry + load<i32>(a, TOP) + sign * load<i32>(b, TOP), TOP);
}

/** For an `a` within a few dozen moduli of zero. */
export function canonical(result: usize, a: usize, modulus: usize): void {
  addSigned(result, a, 0, ZERO);
  while (load<i32>(result, TOP) < 0) addSigned(result, result, 1, modulus);
  while (!isBelow(result, modulus)) addSigned(result, result, -1, modulus);
}

/**
 * Writes an element as the tables of ed25519 keep it: eight words, each a limb of the canonical form under three
 * bits of the top limb. That takes no more room than plain bytes, and SIMD unpacks it in half the time.
 */
export function writeStored(stored: usize, a: usize, prime: usize): void {
  canonical(SCRATCH, a, prime);
  for (let i: u32 = 0; i < 8; i++) {
    const bits = load<u32>(SCRATCH, TOP) >> (6 * (i & 3) + 3 * (i >> 2));
    store<u32>(stored + 4 * i, load<u32>(SCRATCH + 4 * i) | (bits << LIMB_BITS));
  }
}

export function isOdd(a: usize, modulus: usize): bool {
  canonical(SCRATCH, a, modulus);
  return (load<i32>(SCRATCH) & 1) === 1;
}

/** The only multiples of the prime that a reduced element can be are 0 and itself, so one limb mostly decides. */
export function isZero(a: usize, prime: usize): bool {
  const low = load<i32>(a) & LIMB_MASK;
  if (low !== 0 && low !== load<i32>(prime)) return false;
  canonical(SCRATCH, a, prime);
  return isBelow(SCRATCH, ONE);
}

/** `result` must not be `base`. */
export function power(result: usize, base: usize, exponent: usize, mul: Multiply): void {
  copy(result, ONE);
  for (let bit = 255; bit >= 0; bit--) {
    mul(result, result, result);
    if ((load<i32>(exponent + 4 * (bit / LIMB_BITS)) >> (bit % LIMB_BITS)) & 1) mul(result, result, base);
  }
}

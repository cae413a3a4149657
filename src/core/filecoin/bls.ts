/** BLS12-381 on mcl-wasm, for F3's signatures and for Groth16. Nothing here works before `loadBls` has resolved. */
import { hash_to_field } from '@noble/curves/abstract/hash-to-curve.js';
import { sha256 } from '@noble/hashes/sha2.js';
import * as mcl from 'mcl-wasm';
import { bigIntToBytes, equalBytes } from '../bytes.ts';

export type G1 = mcl.G1;
export type G2 = mcl.G2;

export const G1_BYTES = 48;
export const G2_BYTES = 96;
/** The order of the groups. */
export const SCALAR_ORDER = 0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001n;
const FIELD_ORDER = 0x1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaabn;
const GENERATOR = '97f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb';
const SIGNATURE_DOMAIN = 'BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_NUL_';
/** mcl copies the arguments of a multiplication to a stack of 1 MiB. */
const MAX_TERMS = 2048;

let loading: Promise<void> | undefined;

export function loadBls(): Promise<void> {
  loading ??= mcl.init(mcl.BLS12_381).then(() => {
    mcl.setETHserialization(true);
    mcl.setMapToMode(mcl.IRTF);
    mcl.verifyOrderG1(true);
    mcl.verifyOrderG2(true);
  });
  return loading;
}

export const wasmBytes = (): number => mcl.getMemory().buffer.byteLength;

/** mcl throws plain errors for bytes that are no point or no field element. */
function attempt<T>(decode: () => T | undefined): T | undefined {
  try {
    return decode();
  } catch {
    return undefined;
  }
}

function decompress<P extends G1 | G2>(point: P, bytes: Uint8Array, length: number): P | undefined {
  if (bytes.length !== length) return undefined;
  return attempt(() => {
    point.deserialize(bytes);
    return !point.isZero() && equalBytes(point.serialize(), bytes) ? point : undefined;
  });
}

/** Undefined unless `bytes` are the one compressed form of a point of the group other than the identity. */
export const decompressG1 = (bytes: Uint8Array): G1 | undefined => decompress(new mcl.G1(), bytes, G1_BYTES);
export const decompressG2 = (bytes: Uint8Array): G2 | undefined => decompress(new mcl.G2(), bytes, G2_BYTES);

function fp(bytes: Uint8Array, index: number = 0): mcl.Fp {
  const element = new mcl.Fp();
  element.deserialize(bytes.subarray(index * G1_BYTES, (index + 1) * G1_BYTES));
  return element;
}

function fp2(real: mcl.Fp, imaginary: mcl.Fp): mcl.Fp2 {
  const element = new mcl.Fp2();
  element.set_a(real);
  element.set_b(imaginary);
  return element;
}

const fpOf = (value: bigint): mcl.Fp => fp(bigIntToBytes(value, G1_BYTES));

/**
 * Reads x and y, and checks only that they lie on the curve: the group check costs fifty times as
 * much, so for a long list of points the caller makes it once, on their weighted sum.
 */
export function curvePointG1(bytes: Uint8Array): G1 | undefined {
  mcl.verifyOrderG1(false);
  const point = attempt(() => {
    const candidate = new mcl.G1();
    candidate.setX(fp(bytes, 0));
    candidate.setY(fp(bytes, 1));
    candidate.setZ(fpOf(1n));
    return candidate.isValid() ? candidate : undefined;
  });
  mcl.verifyOrderG1(true);
  return point;
}

/** Reads x and y, each with its imaginary part first. Undefined unless that is a point of the group. */
export function uncompressedG2(bytes: Uint8Array): G2 | undefined {
  return attempt(() => {
    const point = new mcl.G2();
    point.setX(fp2(fp(bytes, 1), fp(bytes, 0)));
    point.setY(fp2(fp(bytes, 3), fp(bytes, 2)));
    point.setZ(fp2(fpOf(1n), fpOf(0n)));
    return point.isValid() && point.isValidOrder() ? point : undefined;
  });
}

/** The sum of each point times its scalar. Scalars must be below `SCALAR_ORDER`. */
export function weightedSum(points: readonly G1[], scalars: readonly bigint[]): G1 {
  if (points.length !== scalars.length) throw new RangeError('Each point needs one scalar');
  const factors = scalars.map((scalar) => {
    const factor = new mcl.Fr();
    factor.deserialize(bigIntToBytes(scalar, 32));
    return factor;
  });
  let sum = new mcl.G1();
  for (let at = 0; at < points.length; at += MAX_TERMS) {
    sum = mcl.add(sum, mcl.mulVec(points.slice(at, at + MAX_TERMS), factors.slice(at, at + MAX_TERMS)));
  }
  return sum;
}

/** Whether the pairing of `left` equals the product of the pairings of `right`. */
export function pairingsEqual(left: readonly [G1, G2], ...right: readonly (readonly [G1, G2])[]): boolean {
  const start = mcl.millerLoop(mcl.neg(left[0]), left[1]);
  return mcl.finalExp(right.reduce((product, [p, q]) => mcl.mul(product, mcl.millerLoop(p, q)), start)).isOne();
}

/**
 * RFC 9380's hash to G2. mcl's public hash has a fixed domain tag, so only its map is used. That
 * clears the cofactor of each half, which gives the same sum because clearing is linear.
 */
function hashToG2(message: Uint8Array): G2 {
  const options = { DST: SIGNATURE_DOMAIN, p: FIELD_ORDER, m: 2, k: 128, expand: 'xmd', hash: sha256 } as const;
  return hash_to_field(message, 2, options)
    .map(([real, imaginary]) => fp2(fpOf(real as bigint), fpOf(imaginary as bigint)).mapToG2())
    .reduce((sum, half) => mcl.add(sum, half));
}

/** Filecoin's BLS: keys in G1, signatures in G2, no proof of possession. */
export function isSignature(key: G1, message: Uint8Array, signature: Uint8Array): boolean {
  const point = decompressG2(signature);
  const generator = mcl.deserializeHexStrToG1(GENERATOR);
  return !!point && !key.isZero() && pairingsEqual([generator, point], [key, hashToG2(message)]);
}

import { secp256k1 } from '@noble/curves/secp256k1.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { expect, it } from 'vitest';
import { bigIntToBytes, bytesToBigInt, concatBytes } from '../../src/core/bytes.ts';
import { nobleVerifier } from '../../src/core/noble-verifier.ts';
import type { SignatureCheck } from '../../src/core/signatures.ts';
import { WasmVerifier } from '../../src/workers/wasm/verifier.ts';
import { BUILDS } from './builds.ts';
import { seeded, signers } from './cases.ts';
import { verifyWith } from './direct.ts';

const { Point } = secp256k1;
const { Fn, Fp, BASE } = Point;
const [N, P] = [Fn.ORDER, Fp.ORDER];
const LAMBDA = 0x5363ad4cc05c30e0a5261c028812645a122e22ea20816678df02967c1b23bd72n;
const random = seeded('secp256k1 edges');
const message = random.bytes(110);
const digestOf = (bytes: Uint8Array) => Fn.create(bytesToBigInt(sha256(bytes)));
const z = digestOf(message);

const compressed = (x: bigint, prefix = 2) => Uint8Array.of(prefix, ...bigIntToBytes(x, 32));
const checkOf = (bytes: Uint8Array, r: bigint, s: bigint, signed = message): SignatureCheck => ({
  key: { type: 'secp256k1', bytes },
  message: signed,
  signature: concatBytes(bigIntToBytes(r, 32), bigIntToBytes(s, 32)),
});

function lift(x: bigint) {
  try {
    return Point.fromBytes(compressed(x));
  } catch {
    return undefined;
  }
}

const pointFrom = (x: bigint, step = 1n): typeof BASE => lift(x) ?? pointFrom(x + step, step);

/** The key for which (r, s) leads to `point`. */
const keyFor = (point: typeof BASE, r: bigint, s: bigint) =>
  point
    .multiplyUnsafe(Fn.create(s))
    .subtract(BASE.multiplyUnsafe(z))
    .multiplyUnsafe(Fn.inv(Fn.create(r)))
    .toBytes();

/** Each case alone, and all of them among good signatures, where the batched additions run. */
function expectVerdicts(cases: [SignatureCheck, boolean][]) {
  const checks = cases.map(([check]) => check);
  const expected = cases.map(([, holds]) => holds);
  const good = signers('secp256k1', 4, random).map((sign) => sign(message));
  expect(nobleVerifier.verify(checks)).toEqual(expected);
  for (const { build, module } of BUILDS) {
    const verifier = new WasmVerifier(module);
    expect(
      checks.flatMap((check) => verifier.verify([check])),
      build,
    ).toEqual(expected);
    expect(verifier.verify([...checks, ...good]), build).toEqual([...expected, true, true, true, true]);
  }
}

it('takes s up to half the order, and refuses a high s', () => {
  const point = pointFrom(random.bigBelow(N));
  const half = N / 2n;
  expectVerdicts(
    [1n, 2n, half - 1n, half, half + 1n, N - 1n, N + 1n].map((s) => [
      checkOf(keyFor(point, point.x, s), point.x, s),
      s <= half,
    ]),
  );
});

it('refuses an r or s that is zero or not below the order', () => {
  const point = pointFrom(1n);
  const key = keyFor(point, point.x, 5n);
  const outside = [0n, N, N + point.x, P, P + point.x, 2n ** 256n - 1n];
  expectVerdicts([
    [checkOf(key, point.x, 5n), true],
    [checkOf(key, 0n, 0n), false],
    ...outside.map((r): [SignatureCheck, boolean] => [checkOf(key, r, 5n), false]),
    ...outside.map((s): [SignatureCheck, boolean] => [checkOf(key, point.x, s), false]),
  ]);
});

it('finds x = r + n, and only where that is below the prime', () => {
  const withR = (point: typeof BASE, r: bigint) => checkOf(keyFor(point, r, 7n), r, 7n);
  const [low, high, small] = [pointFrom(N + 1n), pointFrom(P - 1n, -1n), pointFrom(1n)];
  expectVerdicts([
    [withR(low, low.x - N), true],
    [withR(high, high.x - N), true],
    [withR(small, small.x + P - N), false],
  ]);
});

it('refuses a sum at infinity, and takes one whose two terms are equal', () => {
  const k = random.bigBelow(N);
  const r = BASE.multiply(k).x;
  const s = Fn.div(Fn.add(z, z), k);
  const key = BASE.multiply(Fn.div(z, r));
  const low = s > N / 2n ? N - s : s;
  expectVerdicts([
    [checkOf(key.toBytes(), r, low), true],
    [checkOf(key.negate().toBytes(), r, low), false],
  ]);
});

it('takes the generator and its near multiples as keys', () =>
  expectVerdicts(
    [1n, 2n, N - 1n, LAMBDA, N - LAMBDA].map((d) => {
      const secret = bigIntToBytes(d, 32);
      return [{ ...checkOf(secp256k1.getPublicKey(secret), 0n, 0n), signature: secp256k1.sign(message, secret) }, true];
    }),
  ));

it('refuses a key that is not a compressed point of the curve', () => {
  const secret = random.bytes(32);
  const key = Point.fromBytes(secp256k1.getPublicKey(secret));
  const signature = secp256k1.sign(message, secret);
  const invalid = [
    ...[0, 1, 4, 5, 6, 7, 0x82, 0x83].map((prefix) => compressed(key.x, prefix)),
    ...[0n, 5n, P, P + 1n, 2n ** 256n - 1n].map((x) => compressed(x)),
    key.toBytes(false),
  ];
  const checks = invalid.map((bytes) => ({ ...checkOf(bytes, 0n, 0n), signature }));
  const verifier = new WasmVerifier(BUILDS[0]!.module);
  verifier.verify(checks);
  expect(verifier.stats()).toMatchObject({ wasmSignatures: 0, tableCount: 1 });
  expectVerdicts(checks.map((check) => [check, false]));
});

/**
 * With the true generator, nobody can find a valid signature whose table entries collide. So this
 * makes a signature with the given u1 and u2, whose r is the x of `point`. `judge` then takes any
 * generator, with the key at `ratio` times that, and gives the verdicts alone and in a full batch.
 */
function chosen(u1: bigint, u2: bigint, ratio: bigint) {
  for (;;) {
    const signed = random.bytes(32);
    const s = Fn.div(digestOf(signed), u1);
    const point = s <= N / 2n && lift(Fn.mul(u2, s));
    if (!point) continue;
    const judge = (generator: typeof BASE) => {
      const check = checkOf(generator.multiplyUnsafe(ratio).toBytes(), point.x, s, signed);
      const inBatchOf = (count: number) =>
        BUILDS.flatMap(({ module }) =>
          verifyWith(module, Array(count).fill(check), { generator: 4, key: 4 }, generator.toBytes()),
        );
      return new Set([...inBatchOf(1), ...inBatchOf(64)]);
    };
    return { point, judge };
  }
}

it('stays exact when table entries are equal or cancel on the way', () => {
  const collisions = [
    [1n, 1n, 1n],
    [2n, 1n, 2n],
    [1n, 0x51n, N - 1n],
    [0x31n, 0x51n, N - 1n],
    [1n, LAMBDA, Fn.inv(LAMBDA)],
    [LAMBDA, 1n, LAMBDA],
    [LAMBDA, Fn.add(LAMBDA, 3n), N - 1n],
    [0x1234567123456712345671234567n, 0x1234567123456712345671234567n, 1n],
    [0x1234567123456712345671234567n, 0x2234567123456712345671234567n, N - 1n],
  ] as const;
  for (const [u1, u2, ratio] of collisions) {
    const { point, judge } = chosen(u1, u2, ratio);
    const generator = point.multiplyUnsafe(Fn.inv(Fn.add(u1, Fn.mul(ratio, u2))));
    expect(judge(generator), `${u1} ${u2}`).toEqual(new Set([true]));
    expect(judge(generator.double()), `${u1} ${u2}`).toEqual(new Set([false]));
  }
});

it('refuses a sum that cancels in its last step, though both terms have the x of r', () => {
  for (const u2 of [1n, LAMBDA]) {
    const { point, judge } = chosen(1n, u2, Fn.neg(Fn.inv(u2)));
    expect(judge(point)).toEqual(new Set([false]));
  }
});

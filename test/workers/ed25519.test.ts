import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { expect, it } from 'vitest';
import { bigIntToBytes, bytesToBigInt, concatBytes, parseHex } from '../../src/core/bytes.ts';
import { nobleVerifier } from '../../src/core/noble-verifier.ts';
import type { SignatureCheck } from '../../src/core/signatures.ts';
import { loadVerifier } from '../../src/workers/load-verifier.ts';
import { seeded } from './cases.ts';

const { Point } = ed25519;
const { Fn, Fp, BASE } = Point;
const random = seeded('ed25519 edges');
const message = random.bytes(120);
const littleEndian = (value: bigint) => bigIntToBytes(value, 32).reverse();
const torsion = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromBytes(parseHex(hex)));
const SIGN_BIT = 2n ** 255n;

/** The eight points of small order, and the six other ways to write them that ZIP-215 lists. */
const smallOrder = [
  ...torsion.map((point) => point.toBytes()),
  ...[Fp.ORDER, Fp.ORDER + 1n].flatMap((y) => [y, y + SIGN_BIT]).map(littleEndian),
  ...[1n + SIGN_BIT, Fp.ORDER - 1n + SIGN_BIT].map(littleEndian),
];

const checkOf = (bytes: Uint8Array, r: Uint8Array, s: bigint): SignatureCheck => ({
  key: { type: 'ed25519', bytes },
  message,
  signature: concatBytes(r, littleEndian(s)),
});

function respond(key: Uint8Array, secret: bigint, r: Uint8Array, nonce: bigint) {
  const k = bytesToBigInt(sha512(concatBytes(r, key, message)).reverse());
  return Fn.create(nonce + k * secret);
}

async function expectAll(checks: SignatureCheck[], holds: boolean) {
  const expected = checks.map(() => holds);
  expect(nobleVerifier.verify(checks)).toEqual(expected);
  expect((await loadVerifier()).verify(checks)).toEqual(expected);
}

const [secret, nonce] = [random.bigBelow(Fn.ORDER), random.bigBelow(Fn.ORDER)];
const [honestKey, honestR] = [BASE.multiply(secret), BASE.multiply(nonce)];

it('takes all 196 pairs of a small-order key and R with s = 0, and none with s = 1', async () => {
  const pairs = (s: bigint) => smallOrder.flatMap((key) => smallOrder.map((r) => checkOf(key, r, s)));
  expect(new Set(smallOrder.map(String)).size).toBe(14);
  await expectAll(pairs(0n), true);
  await expectAll(pairs(1n), false);
});

it('takes a key and an R with any small-order part', () =>
  expectAll(
    torsion.flatMap((keyPart) =>
      torsion.map((rPart) => {
        const [key, r] = [honestKey.add(keyPart).toBytes(), honestR.add(rPart).toBytes()];
        return checkOf(key, r, respond(key, secret, r, nonce));
      }),
    ),
    true,
  ));

it('hashes R as it was written, not as it would be written', () => {
  const key = honestKey.toBytes();
  return expectAll(
    smallOrder.map((r) => checkOf(key, r, respond(key, secret, r, 0n))),
    true,
  );
});

it('refuses an s that is not below the order', async () => {
  const [key, r] = [honestKey.toBytes(), honestR.toBytes()];
  const s = respond(key, secret, r, nonce);
  const identity = Point.ZERO.toBytes();
  await expectAll([checkOf(key, r, s), checkOf(identity, BASE.negate().toBytes(), Fn.ORDER - 1n)], true);
  const beyond = [1n, 2n, 8n, 15n].map((times) => checkOf(key, r, s + times * Fn.ORDER));
  await expectAll([...beyond, checkOf(identity, identity, Fn.ORDER), checkOf(key, r, s + SIGN_BIT)], false);
});

it('refuses a key or an R that is no point, and the opposite of the right R', () => {
  const [key, noPoint, opposite] = [honestKey.toBytes(), littleEndian(2n), honestR.negate().toBytes()];
  return expectAll(
    [
      checkOf(noPoint, Point.ZERO.toBytes(), 0n),
      checkOf(Point.ZERO.toBytes(), noPoint, 0n),
      checkOf(key, opposite, respond(key, secret, opposite, nonce)),
    ],
    false,
  );
});

it('builds a table for exactly the keys that noble decodes', async () => {
  const keys = [...smallOrder, ...Array.from({ length: 60 }, () => random.bytes(32))];
  const verifier = await loadVerifier();
  verifier.verify(keys.map((key) => checkOf(key, key, 0n)));
  const points = keys.filter((key) => ed25519.utils.isValidPublicKey(key, true));
  expect(points.length).toBeLessThan(keys.length);
  expect(verifier.stats().wasmSignatures).toBe(points.length);
});

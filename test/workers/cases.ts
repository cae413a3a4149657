/** Seeded signatures, good and damaged, for tests and benchmarks. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToBigInt, utf8ToBytes } from '../../src/core/bytes.ts';
import type { KeyType, PublicKey } from '../../src/core/cometbft/types.ts';
import type { SignatureCheck } from '../../src/core/signatures.ts';

export function seeded(seed: string) {
  let state: Uint8Array = utf8ToBytes(seed);
  const bytes = (length: number) => {
    const out = new Uint8Array(length);
    for (let at = 0; at < length; at += 32) {
      state = sha256(state);
      out.set(state.subarray(0, length - at), at);
    }
    return out;
  };
  const bigBelow = (limit: bigint) => bytesToBigInt(bytes(48)) % limit;
  const below = (limit: number) => Number(bytesToBigInt(bytes(6))) % limit;
  return { bytes, bigBelow, below, pick: <T>(values: readonly T[]) => values[below(values.length)]! };
}

export type Random = ReturnType<typeof seeded>;

export function signers(type: KeyType, count: number, random: Random) {
  const curve = type === 'secp256k1' ? secp256k1 : ed25519;
  return Array.from({ length: count }, () => {
    const secret = random.bytes(32);
    const key: PublicKey = { type, bytes: curve.getPublicKey(secret) };
    return (message: Uint8Array): SignatureCheck => ({ key, message, signature: curve.sign(message, secret) });
  });
}

export function flipBit(bytes: Uint8Array, bit: number) {
  const copy = bytes.slice();
  copy[bit >> 3]! ^= 1 << (bit & 7);
  return copy;
}

/** Half are good. The others have a flipped bit in one of their parts, another signer's key, or noise for a signature. */
export function mixedCases(type: KeyType, count: number, random: Random): SignatureCheck[] {
  const all = signers(type, 12, random);
  const flip = (bytes: Uint8Array) => flipBit(bytes, random.below(8 * bytes.length));
  const cases: SignatureCheck[] = [];
  while (cases.length < count) {
    const good = random.pick(all)(random.bytes(1 + random.below(260)));
    const damage = random.pick([
      () => ({ signature: flip(good.signature) }),
      () => ({ signature: flip(good.signature) }),
      () => ({ signature: random.bytes(64) }),
      () => ({ message: flip(good.message) }),
      () => ({ key: { type, bytes: flip(good.key.bytes) } }),
      () => ({ key: (cases.length ? random.pick(cases) : good).key }),
    ]);
    cases.push(good, { ...good, ...damage() });
  }
  return cases;
}

/**
 * Throwaway validators that sign fast enough for chains of millions of votes. Each reuses one nonce,
 * which gives away its key and is fit for tests alone. The signatures are ordinary valid ones.
 */
import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js';
import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { bigIntToBytes, bytesToBigInt, concatBytes, utf8ToBytes } from '../../src/core/bytes.ts';
import { validatorAddress } from '../../src/core/cometbft/hashes.ts';
import type { KeyType, PublicKey } from '../../src/core/cometbft/types.ts';

export interface Signer {
  readonly key: PublicKey;
  readonly address: Uint8Array;
  sign(message: Uint8Array): Uint8Array;
}

const scalar = (seed: string, order: bigint) => bytesToBigInt(sha256(utf8ToBytes(seed))) % order;

function ecdsaSigner(seed: string) {
  const { BASE, Fn } = secp256k1.Point;
  const n = Fn.ORDER;
  const [secret, nonce] = [scalar(`key ${seed}`, n), scalar(`nonce ${seed}`, n)];
  const r = BASE.multiply(nonce).x % n;
  const [inverse, product, rBytes] = [Fn.inv(nonce), (r * secret) % n, bigIntToBytes(r, 32)];
  return {
    bytes: BASE.multiply(secret).toBytes(true),
    sign(message: Uint8Array) {
      const s = (inverse * (bytesToBigInt(sha256(message)) + product)) % n;
      return concatBytes(rBytes, bigIntToBytes(s > n >> 1n ? n - s : s, 32));
    },
  };
}

function eddsaSigner(seed: string) {
  const { BASE, Fn } = ed25519.Point;
  const [secret, nonce] = [scalar(`key ${seed}`, Fn.ORDER), scalar(`nonce ${seed}`, Fn.ORDER)];
  const [bytes, R] = [BASE.multiply(secret).toBytes(), BASE.multiply(nonce).toBytes()];
  return {
    bytes,
    sign(message: Uint8Array) {
      const challenge = bytesToNumberLE(sha512(concatBytes(R, bytes, message)));
      return concatBytes(R, numberToBytesLE((nonce + challenge * secret) % Fn.ORDER, 32));
    },
  };
}

const signers = new Map<string, Signer>();

export function signerOf(id: number, type: KeyType = 'secp256k1'): Signer {
  const seed = `${type} ${id}`;
  if (!signers.has(seed)) {
    const { bytes, sign } = type === 'secp256k1' ? ecdsaSigner(seed) : eddsaSigner(seed);
    signers.set(seed, { key: { type, bytes }, address: validatorAddress({ type, bytes }), sign });
  }
  return signers.get(seed)!;
}

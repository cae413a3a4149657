import { blake2b } from '@noble/hashes/blake2.js';
import { ripemd160 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToBigInt, equalBytes } from '../../../bytes.ts';
import { recoverKey } from '../../../ipc/sender.ts';
import { BLAKE2B_256, blake2b256, SHA2_256 } from '../../../ipld.ts';
import { secp256k1Address } from '../../address.ts';
import { fail, unsupported } from '../errors.ts';
import { copyOut } from '../memory.ts';
import { HASH_RATES, PRICES } from '../prices.ts';
import type { Syscalls } from './syscall.ts';

/** By multihash code. */
const HASHES = new Map<number, { readonly rate: number; readonly hash: (data: Uint8Array) => Uint8Array }>([
  [SHA2_256, { rate: HASH_RATES.sha256, hash: sha256 }],
  [BLAKE2B_256, { rate: HASH_RATES.blake2b, hash: blake2b256 }],
  [0xb240, { rate: HASH_RATES.blake2b, hash: blake2b }],
  [0x1b, { rate: HASH_RATES.keccak, hash: keccak_256 }],
  [0x1053, { rate: HASH_RATES.ripemd, hash: ripemd160 }],
]);

const SignatureType = { secp256k1: 1, bls: 2 } as const;
const KEY_PROTOCOLS: readonly unknown[] = [1, 3];
const SIGNATURE_BYTES = 65;

function signerOf(digest: Uint8Array, signature: Uint8Array): Uint8Array | undefined {
  if (signature.length !== SIGNATURE_BYTES) return undefined;
  const [r, s] = [bytesToBigInt(signature.subarray(0, 32)), bytesToBigInt(signature.subarray(32, 64))];
  return recoverKey(digest, r, s, signature[64] as number);
}

function refuseBls(): never {
  throw unsupported('a BLS signature to check');
}

export const CRYPTO_SYSCALLS: Syscalls = {
  'crypto.hash': {
    params: 'Iiiii',
    returns: [4],
    run({ memory, gas }, code: bigint, dataAt: number, dataLength: number, at: number, length: number) {
      const [buffer, data] = [memory.range(at, length), memory.range(dataAt, dataLength)];
      const { rate, hash } = HASHES.get(Number(code)) ?? fail('illegalArgument');
      gas.charge(PRICES.hash(rate, dataLength));
      return copyOut(buffer, hash(data).subarray(0, length));
    },
  },
  'crypto.recover_secp_public_key': {
    params: 'ii',
    returns: [65],
    run({ memory, gas }, digestAt: number, signatureAt: number) {
      const [digest, signature] = [memory.range(digestAt, 32), memory.range(signatureAt, SIGNATURE_BYTES)];
      gas.charge(PRICES.recoverKey);
      return signerOf(digest, signature) ?? fail('illegalArgument');
    },
  },
  'crypto.verify_signature': {
    params: 'iiiiiii',
    returns: [4],
    run({ memory, gas }, type: number, ...ranges: [number, number, number, number, number, number]) {
      const [signatureAt, signatureLength, signerAt, signerLength, textAt, textLength] = ranges;
      if (type !== SignatureType.secp256k1 && type !== SignatureType.bls) fail('illegalArgument');
      const signature = memory.range(signatureAt, signatureLength);
      const [signer, text] = [memory.address(signerAt, signerLength), memory.range(textAt, textLength)];
      if (type === SignatureType.bls) refuseBls();
      gas.charge(PRICES.verifySecp256k1(textLength));
      if (!KEY_PROTOCOLS.includes(signer[0])) fail('illegalArgument');
      const key = signerOf(blake2b256(text), signature);
      return key && equalBytes(secp256k1Address(key), signer) ? 0 : -1;
    },
  },
  'crypto.verify_bls_aggregate': { params: 'iiiii', returns: [4], run: refuseBls },
};

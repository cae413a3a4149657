import { blake2b } from '@noble/hashes/blake2.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { equalBytes } from './bytes.ts';
import { InputError, refuted, unverified } from './verdict.ts';

export const DAG_CBOR = 0x71;
export const RAW = 0x55;
export const IDENTITY = 0x00;
export const SHA2_256 = 0x12;
export const BLAKE2B_256 = 0xb220;

/** Gives the bytes of a block, or throws an `unavailable` verdict. Readers hash what it gives. */
export type BlockGetter = (cid: CID) => Promise<Uint8Array>;

export const blake2b256 = (bytes: Uint8Array): Uint8Array => blake2b(bytes, { dkLen: 32 });

const HASHES: ReadonlyMap<number, (bytes: Uint8Array) => Uint8Array> = new Map([
  [IDENTITY, (bytes: Uint8Array) => bytes],
  [SHA2_256, sha256],
  [BLAKE2B_256, blake2b256],
]);

/** The CID that Filecoin gives a block. */
export function cidOf(bytes: Uint8Array, codec: number = DAG_CBOR): CID {
  return CID.createV1(codec, createDigest(BLAKE2B_256, blake2b256(bytes)));
}

/** Returns `bytes` if they are the block that `cid` names. */
export function checkBlock(cid: CID, bytes: Uint8Array): Uint8Array {
  const hash = HASHES.get(cid.multihash.code);
  if (!hash) {
    throw unverified('unsupported-hash', `Block ${cid} uses a hash function that Sextant does not know.`, {
      cid: cid.toString(),
    });
  }
  if (!equalBytes(hash(bytes), cid.multihash.digest)) {
    throw refuted('ipld-block-mismatch', `The IPLD block given for ${cid} does not hash to that CID.`, {
      cid: cid.toString(),
    });
  }
  return bytes;
}

const MAX_CID_TEXT = 2048;

export function parseCid(text: string, what = 'The CID'): CID {
  const plain = text.trim();
  try {
    if (plain.length > MAX_CID_TEXT) throw new RangeError('too long');
    // Base32 and base36 have one case, and base58 needs both.
    return CID.parse(/^[bk]/i.test(plain) ? plain.toLowerCase() : plain);
  } catch {
    throw new InputError(`${what} is not valid: a character is mistyped or missing.`);
  }
}

/** The bytes that F3's participants sign (go-f3, `gpbft/types.go` and `merkle/merkle.go`). */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, concatBytes, utf8ToBytes } from '../../bytes.ts';
import { tipsetCid } from '../header.ts';
import type { Certificate, Tipset } from './types.ts';

const DECIDE_PHASE = 5;
const EMPTY_SUBTREE: Uint8Array = new Uint8Array(32);

const be64 = (value: number): Uint8Array => bigIntToBytes(BigInt(value), 8);

/** A Keccak tree that is filled from the left, where an empty subtree of any height is zero. */
export function merkleRoot(values: readonly Uint8Array[]): Uint8Array {
  let level: Uint8Array[] = values.map((value) => keccak_256(concatBytes(Uint8Array.of(1), value)));
  while (level.length > 1) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, i) =>
      keccak_256(concatBytes(Uint8Array.of(0), below[2 * i] as Uint8Array, below[2 * i + 1] ?? EMPTY_SUBTREE)),
    );
  }
  return level[0] ?? EMPTY_SUBTREE;
}

const leafOf = ({ epoch, commitments, key, powerTable }: Tipset): Uint8Array =>
  concatBytes(be64(epoch), commitments, tipsetCid(key).bytes, powerTable);

/** A certificate is a vote in round 0 of the DECIDE phase. */
export function signedPayload(
  network: string,
  vote: Pick<Certificate, 'instance' | 'chain' | 'commitments' | 'nextTable'>,
  phase: number = DECIDE_PHASE,
): Uint8Array {
  return concatBytes(
    utf8ToBytes(`GPBFT:${network}:`),
    Uint8Array.of(phase),
    be64(0),
    be64(vote.instance),
    vote.commitments,
    merkleRoot(vote.chain.map(leafOf)),
    vote.nextTable,
  );
}

/** The public inputs of proofs of spacetime (rust-fil-proofs, `storage-proofs-post/src/fallback`). */
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes } from '../../bytes.ts';
import { fromLittleEndian, toLittleEndian } from './little-endian.ts';
import { WINDOW_CHALLENGES, WINNING_CHALLENGES, windowPartitionSectors } from './registry.ts';

export interface Sector {
  readonly number: bigint;
  /** The commitment to its sealed data. */
  readonly commR: Uint8Array;
}

export interface PostStatement {
  readonly kind: 'winning-post' | 'window-post';
  readonly sectorSize: number;
  readonly randomness: Uint8Array;
  /** By rising number. Winning PoSt has one. */
  readonly sectors: readonly Sector[];
  /** Proof types 5 to 9 number their challenges on across sectors, which let a prover grind by reordering. */
  readonly runningChallenges: boolean;
}

function challengedLeaf({ randomness, sectorSize }: PostStatement, sector: Sector, index: number): bigint {
  const seed = concatBytes(randomness, toLittleEndian(sector.number, 8), toLittleEndian(index, 8));
  // The chain draws 256 bits, and Lotus drops the top two to get an element of the field.
  (seed[31] as number) &= 0x3f;
  return fromLittleEndian(sha256(seed).subarray(0, 8)) % BigInt(sectorSize / 32);
}

function sectorInputs(statement: PostStatement, sector: Sector, firstChallenge: number, count: number): bigint[] {
  const leaves = Array.from({ length: count }, (_, i) => challengedLeaf(statement, sector, firstChallenge + i));
  return [fromLittleEndian(sector.commR), ...leaves];
}

/** One list of inputs for each partition. */
export function postInputs(statement: PostStatement): bigint[][] {
  const { sectors } = statement;
  if (statement.kind === 'winning-post') {
    const once = (_: unknown, index: number): bigint[] => sectorInputs(statement, sectors[0] as Sector, index, 1);
    return [Array.from({ length: WINNING_CHALLENGES }, once).flat()];
  }
  const perSector = sectors.map((sector, position) =>
    sectorInputs(statement, sector, statement.runningChallenges ? position * WINDOW_CHALLENGES : 0, WINDOW_CHALLENGES),
  );
  const size = windowPartitionSectors(statement.sectorSize);
  // The last sector is repeated to fill its partition.
  return Array.from({ length: Math.ceil(sectors.length / size) }, (_, partition) =>
    Array.from({ length: size }, (_, i) => perSector[Math.min(partition * size + i, sectors.length - 1)] ?? []).flat(),
  );
}

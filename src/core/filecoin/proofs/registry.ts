/** Filecoin's registered proofs (rust-filecoin-proofs-api), and the digests of their keys (Lotus's `parameters.json`). */
import { blake2b } from '@noble/hashes/blake2.js';
import { ethHex } from '../../bytes.ts';

export type Circuit = 'winning-post' | 'window-post' | 'porep';

export const CIRCUIT_NAMES: Readonly<Record<Circuit | 'sector-update', string>> = {
  'winning-post': 'Winning PoSt',
  'window-post': 'Window PoSt',
  porep: 'PoRep',
  'sector-update': 'sector updates',
};

/** Proof types come in groups of five, in this order. */
export const SECTOR_SIZES: readonly number[] = [2 ** 11, 2 ** 23, 2 ** 29, 2 ** 35, 2 ** 36];

export const WINNING_CHALLENGES = 66;
export const WINDOW_CHALLENGES = 10;

export const windowPartitionSectors = (sectorSize: number): number =>
  ({ [2 ** 35]: 2349, [2 ** 36]: 2300 })[sectorSize] ?? 2;

/** `challenges` is for each partition. */
export const porepShape = (sectorSize: number): { partitions: number; challenges: number } =>
  sectorSize >= 2 ** 35 ? { partitions: 10, challenges: 18 } : { partitions: 1, challenges: 2 };

export function formatSectorSize(size: number): string {
  const unit = Math.min(3, Math.floor(Math.log2(size) / 10));
  return `${size / 1024 ** unit} ${['bytes', 'KiB', 'MiB', 'GiB'][unit]}`;
}

export interface OfficialKey {
  readonly circuit: Circuit | 'sector-update';
  readonly sectorSize: number;
  /** Mainnet has only ever used `v28`. */
  readonly generation: string;
}

/** Each list of digests is in the order of `SECTOR_SIZES`. */
const KEYS: readonly (readonly [string, OfficialKey['circuit'], readonly string[]])[] = [
  [
    'v28',
    'winning-post',
    [
      'ffd79788d614d27919ae5bd2d94eacb6',
      '79ebb55f56fda427743e35053edad8fc',
      'bd2cd62f65c1ab84f19ca27e97b7c731',
      'fc02943678dd119e69e7fab8420e8819',
      '6d3789148fb6466d07ee1e24d6292fd6',
    ],
  ],
  [
    'v28',
    'window-post',
    [
      '0e0958009936b9d5e515ec97b8cb792d',
      '34d4feeacd9abf788d69ef1bb4d8fd00',
      '4dae975de4f011f101f5a2f86d1daaba',
      '0f8ec542485568fa3468c066e9fed82b',
      '59d2bf1857adc59a4f08fcf2afaa916b',
    ],
  ],
  [
    'v28',
    'porep',
    [
      'dc1ade9929ade1708238f155343044ac',
      'b687beb9adbd9dabe265a7e3620813e4',
      '065179da19fbe515507267677f02823e',
      '0c7b4aac1c40fdb7eb82bc355b41addf',
      'a89884252c04c298d0b3c81bfd884164',
    ],
  ],
  [
    'v28',
    'sector-update',
    [
      'eadad9784969890d30f2749708c79771',
      'abd80269054d391a734febdac0d2e687',
      '994c5b7d450ca9da348c910689f2dc7f',
      '3a6941983754737fde880d29c7094905',
      '80e366df2f1011953c2d01c7b7c9ee8e',
    ],
  ],
  [
    'v27',
    'winning-post',
    [
      '142f2f7e8f1b1779290315cabfd2c803',
      '94b6c24ac01924f4feeecedd16b5d77d',
      '94a8d9e25a9ab9674d339833664eba25',
      '2306247a1e616dbe07f01b88196c2044',
      'fc8c3d26e0e56373ad96cb41520d55a6',
    ],
  ],
  [
    'v27',
    'window-post',
    [
      '398fecdb4b2de445125852bc3c080b35',
      '56ae47bfda53bb8d22981ed8d8d27d72',
      '3688c9eb256b7b17f411dad78d5ef74a',
      'caf900461e988bbf86dbcaca087b7864',
      '0c9c423b28b1455fcbc329a1045fd4dd',
    ],
  ],
  [
    'v27',
    'porep',
    [
      'fb59bd061c987eac7068008c44de346b',
      'ec62d59651daa5631d3d1e9c782dd940',
      '99d16df0eb6a7e227a4f4570c4f6b6f1',
      '7a139d82b8a02e35279d657e197f5c1f',
      '62c366405404e60f171e661492740b1c',
    ],
  ],
];

/** The first 16 bytes of BLAKE2b-512, in hex. */
export const keyDigest = (file: Uint8Array): string => ethHex(blake2b(file).subarray(0, 16)).slice(2);

export function officialKey(digest: string): OfficialKey | undefined {
  for (const [generation, circuit, digests] of KEYS) {
    const sectorSize = SECTOR_SIZES[digests.indexOf(digest)];
    if (sectorSize) return { circuit, sectorSize, generation };
  }
  return undefined;
}

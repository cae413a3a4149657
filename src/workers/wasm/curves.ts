import { parseHex } from '../../core/bytes.ts';
import type { KeyType } from '../../core/cometbft/types.ts';

/** One size of table. A wider window means fewer additions for each signature, and a larger table. */
export interface Tier {
  readonly width: number;
  /** The number of signatures whose saving would have paid for building it. */
  readonly after: number;
  /** Built only while all tables are small. With many keys, cache misses would eat the gain. */
  readonly forFewKeys?: boolean;
}

export interface Curve {
  readonly keyBytes: number;
  readonly generator: Uint8Array;
  readonly keyTiers: readonly Tier[];
  readonly generatorTiers: readonly Tier[];
}

export const CURVES: Readonly<Record<KeyType, Curve>> = {
  secp256k1: {
    keyBytes: 33,
    generator: parseHex('0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798'),
    keyTiers: [
      { width: 4, after: 0 },
      { width: 6, after: 60 },
      { width: 8, after: 200 },
      { width: 10, after: 2000, forFewKeys: true },
    ],
    generatorTiers: [
      { width: 6, after: 0 },
      { width: 10, after: 400 },
      { width: 13, after: 8000 },
    ],
  },
  ed25519: {
    keyBytes: 32,
    generator: parseHex('5866666666666666666666666666666666666666666666666666666666666666'),
    keyTiers: [
      { width: 3, after: 0 },
      { width: 6, after: 100 },
      { width: 8, after: 2000, forFewKeys: true },
    ],
    generatorTiers: [
      { width: 4, after: 0 },
      { width: 8, after: 400 },
      { width: 11, after: 8000 },
    ],
  },
};

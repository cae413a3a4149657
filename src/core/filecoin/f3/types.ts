/** F3's data. CIDs are kept as bytes, so that all of it passes to a worker unchanged. */

export const MAX_PARTICIPANTS = 8192;
export const MAX_CHAIN_TIPSETS = 128;
/** The most that one request to a source, or one job of a worker, covers. */
export const MAX_BATCH = 256;

export interface PowerEntry {
  readonly id: bigint;
  readonly power: bigint;
  readonly key: Uint8Array;
}

/** By falling power, then by rising ID. */
export type PowerTable = readonly PowerEntry[];

export interface Tipset {
  readonly epoch: number;
  readonly key: Uint8Array;
  /** The table that this tipset's state gives, which takes effect ten instances later. */
  readonly powerTable: Uint8Array;
  readonly commitments: Uint8Array;
}

export interface Certificate {
  readonly instance: number;
  /** The last tipset of the instance before, then the tipsets that this one makes final. */
  readonly chain: readonly Tipset[];
  readonly commitments: Uint8Array;
  /** The CID of the table that signs the next instance. */
  readonly nextTable: Uint8Array;
  /** Lengths of alternating runs of positions in the table, starting with those who did not sign. */
  readonly signers: readonly number[];
  readonly signature: Uint8Array;
  /** Changes of power, with a key where it is new. Not signed: `nextTable` vouches for their result. */
  readonly deltas: readonly PowerEntry[];
}

/** All that is trusted: who signs one instance of one network. */
export interface F3Trust {
  readonly network: string;
  readonly instance: number;
  /** The CID of the power table, as text. */
  readonly powerTable: string;
}

/** What is known after the certificates so far, and all that is needed to check the next. */
export interface F3State {
  readonly network: string;
  /** The next instance. */
  readonly instance: number;
  readonly table: PowerTable;
  /** The newest final tipset. There is none before the first certificate. */
  readonly head?: Tipset;
}

/** What one verified certificate established. */
export interface Decision {
  readonly instance: number;
  readonly chain: readonly Tipset[];
  readonly signers: number;
  readonly participants: number;
  /** Powers are scaled to 16 bits, as F3 counts them. */
  readonly signedPower: number;
  readonly totalPower: number;
  readonly powerChanges: number;
}

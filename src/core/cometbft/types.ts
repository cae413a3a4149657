/** CometBFT's data as a source gives it. Nothing here has been checked. */

/** Nanoseconds since 1970. A `Date` would round them and change every hash. */
export type Nanos = bigint;

export interface BlockId {
  readonly hash: Uint8Array;
  readonly partsTotal: number;
  readonly partsHash: Uint8Array;
}

export interface Header {
  readonly blockVersion: bigint;
  readonly appVersion: bigint;
  readonly chainId: string;
  readonly height: number;
  readonly time: Nanos;
  readonly lastBlockId: BlockId;
  readonly lastCommitHash: Uint8Array;
  readonly dataHash: Uint8Array;
  readonly validatorsHash: Uint8Array;
  readonly nextValidatorsHash: Uint8Array;
  readonly consensusHash: Uint8Array;
  readonly appHash: Uint8Array;
  readonly lastResultsHash: Uint8Array;
  readonly evidenceHash: Uint8Array;
  readonly proposerAddress: Uint8Array;
}

export const ABSENT = 1;
export const FOR_BLOCK = 2;
export const FOR_NIL = 3;
export type VoteFlag = typeof ABSENT | typeof FOR_BLOCK | typeof FOR_NIL;

/** The vote of the validator at the same position in the block's set. */
export interface Vote {
  readonly flag: VoteFlag;
  /** Not signed, and implied by the position, so it may be empty. */
  readonly address: Uint8Array;
  readonly time: Nanos;
  readonly signature: Uint8Array;
}

export interface Commit {
  readonly height: number;
  readonly round: number;
  readonly blockId: BlockId;
  readonly votes: readonly Vote[];
}

export interface SignedHeader {
  readonly header: Header;
  readonly commit: Commit;
}

export type KeyType = 'secp256k1' | 'ed25519';

export interface PublicKey {
  readonly type: KeyType;
  /** 33 bytes, compressed, for secp256k1; 32 for ed25519. */
  readonly bytes: Uint8Array;
}

export interface Validator {
  readonly address: Uint8Array;
  readonly key: PublicKey;
  readonly power: bigint;
}

export interface LightBlock extends SignedHeader {
  readonly validators: readonly Validator[];
}

/** No hash covers an event. */
export interface AbciEvent {
  readonly type: string;
  readonly attributes: readonly { readonly key: string; readonly value: string }[];
}

/** The next header's `lastResultsHash` covers `code`, `data` and the two gas figures, and no more. */
export interface TransactionResult {
  readonly code: number;
  readonly data: Uint8Array;
  readonly gasWanted: bigint;
  readonly gasUsed: bigint;
  readonly info: string;
  readonly events: readonly AbciEvent[];
}

export interface BlockResults {
  readonly transactions: readonly TransactionResult[];
  /** Begin-block and end-block events, or from CometBFT 0.38 the finalize-block events. */
  readonly events: readonly AbciEvent[];
}

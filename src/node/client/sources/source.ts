import type { BlockResults, Header, SignedHeader, Validator } from '../../../core/cometbft/types.ts';
import type { Estimate, EstimateRequest } from '../../../core/ipc/estimate.ts';
import { type Failure, unavailable } from '../../../core/verdict.ts';

export interface SourceStatus {
  readonly chainId: string;
  readonly height: number;
  /** The lowest block that the source still has. */
  readonly earliest: number;
}

export interface TransactionPlace {
  readonly height: number;
  readonly index: number;
}

/** The most headers that one request may ask for. */
export const MAX_HEADERS = 128;

interface Span {
  readonly from: number;
  readonly count: number;
}

/** From a state root to an actor, given as a binary Filecoin address, and on to some of its 32-byte storage slots. */
export interface StatePath {
  readonly root: Uint8Array;
  readonly address: Uint8Array;
  readonly slots: readonly Uint8Array[];
}

/** Every question that a source can be asked, with its answer. No answer is believed. */
export interface Exchanges {
  status: [Record<string, never>, SourceStatus];
  /** Consecutive, starting at `from`. A source may give fewer than `count`, but at least one. */
  signedHeaders: [Span, readonly SignedHeader[]];
  /** Like `signedHeaders`, without the commits: enough for walking back by hash links. */
  headers: [Span, readonly Header[]];
  validators: [{ readonly height: number }, readonly Validator[]];
  transactions: [{ readonly height: number }, readonly Uint8Array[]];
  results: [{ readonly height: number }, BlockResults];
  /** The binary CID of the state after block `height`. */
  stateRoot: [{ readonly height: number }, Uint8Array];
  ipld: [{ readonly cid: Uint8Array }, Uint8Array];
  /**
   * The IPLD blocks on a path, but for those whose CID ends in one of the `held` four bytes. It only
   * saves round trips, and any may be missing.
   */
  statePath: [
    StatePath & { readonly held: readonly Uint8Array[] },
    readonly { readonly cid: Uint8Array; readonly bytes: Uint8Array }[],
  ];
  /** By CometBFT's hash or by Ethereum's. */
  findTransaction: [{ readonly hash: Uint8Array }, TransactionPlace];
  /** The height of a block. */
  findBlock: [{ readonly hash: Uint8Array }, number];
  /** The newest transactions from or to an address, in Filecoin's spelling, newest first. */
  findByAddress: [{ readonly address: string }, readonly TransactionPlace[]];
  /** What a node says that a transaction would need, on its newest state. */
  estimateGas: [EstimateRequest, Estimate];
  broadcastTransaction: [{ readonly bytes: Uint8Array }, { readonly code: number; readonly log: string }];
  /** Takes CometBFT's JSON for a piece of evidence, and gives its hash. */
  broadcastEvidence: [{ readonly json: string }, Uint8Array];
}

export type RequestKind = keyof Exchanges;
export type Params<K extends RequestKind> = Exchanges[K][0];
export type Reply<K extends RequestKind> = Exchanges[K][1];

/** Rejects with an `unavailable` verdict when it has no answer, whatever the cause. */
export type Getter = <K extends RequestKind>(kind: K, params: Params<K>, signal?: AbortSignal) => Promise<Reply<K>>;

/** An untrusted supplier of one chain's data: an RPC, a peer, a recording or an evidence file. */
export interface Source {
  /** Unique among a node's sources, and shown to the user. It holds no credentials. */
  readonly name: string;
  readonly get: Getter;
  /** Like `get`, but it does not ask again for what is lacking. Only a source that has it is asked ahead of need. */
  readonly glance?: Getter;
  /** A peer that the node found by itself. History is asked of it first, which spares the bridge and its node. */
  readonly volunteer?: boolean;
  /** Announces new heights until `signal` aborts. A source without it is polled. It may say when its socket works. */
  watchHeads?(
    announce: (height: number) => void,
    signal: AbortSignal,
    onListening?: (listening: boolean) => void,
  ): void;
  /** Told when something that it gave was refuted. */
  onRefuted?(failure: Failure): void;
  /** Whether work that can wait had better, because few requests are left for it. */
  strained?(): boolean;
  /** Whether it has just sent a proof, and so answers what comes next at once. It is then asked first. */
  primed?(): boolean;
  /** Whether it has this answer already, and would give it without a round trip. */
  atHand?<K extends RequestKind>(kind: K, params: Params<K>): boolean;
  /** The bytes received so far. */
  bytesReceived?(): number;
}

/** What one bridge has sent ahead of being asked, for any of its chains. */
export interface Proofs {
  /** Waits for the proofs that are under way. Gives nothing where the bridge must be asked after all. */
  answer<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): Promise<Reply<K> | undefined>;
  has<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): boolean;
  /** Whether a proof with answers of that chain has just come. */
  primed(chainId: string): boolean;
  /** Drops all that they held, and asks for none for a while. */
  forget(): void;
}

/** Reasons that mean "I do not have that". Any other reason counts against the source's health. */
export const LACKS: ReadonlySet<string> = new Set([
  'not-found',
  'height-pruned',
  'height-not-reached',
  'ipld-block-missing',
  'request-unsupported',
]);

export type Handlers = { readonly [K in RequestKind]?: (params: Params<K>, signal?: AbortSignal) => Promise<Reply<K>> };

/** A source that answers the kinds of request that it has a handler for. */
export function sourceFrom(name: string, handlers: Handlers): Source {
  return {
    name,
    async get(kind, params, signal) {
      const handler = handlers[kind];
      if (!handler) throw unavailable('request-unsupported', `${name} does not answer this kind of request (${kind}).`);
      return handler(params, signal);
    },
  };
}

/** What goes to the replay worker and what comes back. It is all plain data, and this file loads no interpreter. */
import type { Hex } from '../bytes.ts';
import type { StateOverride } from '../execution/overrides.ts';
import type { SimulatedCall } from '../execution/simulate.ts';
import type { Reading } from '../reading.ts';
import type { Failure } from '../verdict.ts';
import type { EmittedLog } from './execution.ts';
import type { Limits } from './meter.ts';
import type { Tracer } from './tracers/options.ts';
import type { Trace } from './tracers/trace.ts';

/** Fields of a verified header. */
export interface BlockFields {
  readonly height: number;
  readonly hash: Hex;
  readonly seconds: bigint;
  readonly chainId: bigint;
}

/** A proven transaction with the proven part of its result. */
export interface Applied {
  readonly bytes: Uint8Array;
  readonly code: number;
  readonly data: Uint8Array;
  readonly gasUsed: bigint;
}

export interface BlockJob {
  readonly kind: 'block';
  readonly limits: Limits;
  readonly block: BlockFields;
  /** Binary CIDs of the proven states on either side of the block. */
  readonly before: Uint8Array;
  readonly after: Uint8Array;
  /** Who gets the premiums. */
  readonly proposer: Hex | undefined;
  /** The application's version changes in this block, so a migration may have run first. */
  readonly upgraded: boolean;
  readonly transactions: readonly Applied[];
  /** Without one, every transaction is judged, for its logs. */
  readonly target?: { readonly index: number; readonly hash: Hex; readonly tracers: readonly Tracer[] };
}

/** The logs of one transaction. */
export interface Emitted {
  readonly logs: readonly EmittedLog[];
  /** Fendermint's index for the first log, which counts all of the block's earlier events. Zero without a log. */
  readonly firstLogIndex: number;
}

/** What is proven here is so given the job's inputs, whose own steps the caller adds. */
export interface TransactionReport {
  readonly emitted: Reading<Emitted> | Failure;
  /** One for each of the target's tracers, if it ran to its end. */
  readonly traces?: readonly Reading<Trace>[];
}

/** Calls that share a block's fields. The overrides come first. */
export interface Round {
  readonly block: BlockFields;
  /** In place of the state's. */
  readonly baseFee?: bigint | undefined;
  readonly overrides: readonly StateOverride[];
  readonly calls: readonly SimulatedCall[];
}

/** Each call sees what those before it did. */
export interface CallJob {
  readonly kind: 'call';
  readonly limits: Limits;
  /** The binary CID of the proven state after block `height`. */
  readonly state: Uint8Array;
  readonly height: number;
  readonly rounds: readonly Round[];
  readonly tracer?: Tracer | undefined;
}

export interface CallOutput {
  readonly output: Uint8Array;
  readonly error?: string;
  readonly revertReason?: string;
}

export interface ImitatedCall extends CallOutput {
  /** In Filecoin gas. */
  readonly gasCeiling: bigint;
  readonly logs: readonly EmittedLog[];
  readonly trace: Trace | undefined;
}

export interface Reports {
  /** As far as the target, or for the whole block. */
  block: readonly TransactionReport[];
  call: readonly Reading<ImitatedCall>[];
}

export type Job = BlockJob | CallJob;

/** The way out of the worker. A failure is returned, because a thrown one would lose its fields on the way. */
export interface Host {
  /** Whatever it gives is hashed again. */
  block(cid: Uint8Array): Promise<Uint8Array | Failure>;
  prefetch(root: Uint8Array, address: Uint8Array, slots: readonly Uint8Array[]): Promise<void>;
  /** Lets other work run. It rejects to cancel the job. */
  pause(steps: number): Promise<void>;
}

export type Runner = <J extends Job>(job: J, host: Host) => Promise<Reports[J['kind']] | Failure>;

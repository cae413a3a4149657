/** What goes to the worker that runs actors, and what comes back. It is all plain data, and this file loads no kernel. */
import type { Hex } from '../bytes.ts';
import type { BlockFields, Host } from '../replay/job.ts';
import type { Limits } from '../replay/meter.ts';
import type { Failure } from '../verdict.ts';
import type { ExecutedBlock } from './block.ts';
import type { StateOverride } from './overrides.ts';
import type { ParentEvents } from './parent-events.ts';
import type { SimulatedCall, Simulation } from './simulate.ts';

/** What Fendermint gives a call that names no limit, and each of its own calls to the gateway. */
export const BLOCK_GAS_LIMIT = 10n ** 10n;

/** A contract that calls itself until a block's gas is gone holds about 350 MiB. No opcodes are counted. */
export const EXECUTION_LIMITS: Limits = { milliseconds: 120_000, steps: 0, bytes: 512 * 2 ** 20 };

interface Common {
  readonly limits: Limits;
  readonly block: BlockFields;
  /** The binary CID of the proven state on which it starts. */
  readonly state: Uint8Array;
}

export interface BlockJob extends Common {
  readonly kind: 'block';
  readonly proposer: Hex;
  readonly transactions: readonly Uint8Array[];
}

export interface BlockReport extends ExecutedBlock {
  /** The IPLD blocks that it made. The new state is these over the old. */
  readonly made: readonly (readonly [cid: Uint8Array, bytes: Uint8Array])[];
}

export interface CallJob extends Common {
  readonly kind: 'call';
  readonly overrides: readonly StateOverride[];
  /** In place of the state's. */
  readonly baseFee?: bigint | undefined;
  readonly call: SimulatedCall;
  readonly estimates: boolean;
}

export interface Reports {
  block: BlockReport;
  call: Simulation;
}

export type Job = BlockJob | CallJob;

/** The way out of the worker. A failure is returned, because a thrown one would lose its fields on the way. */
export interface ExecutionHost extends Pick<Host, 'block' | 'pause'> {
  /** Code that the worker has compiled before. The host gets it all the same, or evidence would lack it. */
  confirm(cid: Uint8Array): Promise<Failure | undefined>;
  parentEvents(previous: number | undefined, height: number): Promise<ParentEvents | Failure>;
}

export type ExecutionRunner = <J extends Job>(job: J, host: ExecutionHost) => Promise<Reports[J['kind']] | Failure>;

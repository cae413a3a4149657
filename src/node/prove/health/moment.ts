/** What the checks start from: both chains at one moment, and how far each can be seen. */
import { freshFor, type Pace } from '../../../core/ipc/diagnosis.ts';
import type { AsOf } from '../../../core/ipc/health.ts';
import { derive, hasValue, type Reading } from '../../../core/reading.ts';
import { type Checked, type Failure, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentBlock } from '../../client/parent.ts';
import type { NodeStatus, Phase } from '../../client/status.ts';
import type { LegacyLink } from '../finality/legacy.ts';
import type { ParentLink } from '../finality/link.ts';
import type { SubnetState } from '../finality/subnet.ts';

/** What a light node tells of its chain, beside the blocks. */
export interface Settling {
  status?(): NodeStatus | undefined;
  settledStatus?(): Promise<NodeStatus | undefined>;
}

/** One chain's newest block, and what its light node says of it. */
export interface Side {
  readonly name: AsOf['chain'];
  readonly head: Reading<ParentBlock> | Failure;
  readonly intervalMs: number | Failure;
  readonly status?: NodeStatus;
  /** When its sources were last heard, which is now unless they are a file. */
  readonly heardAt: number;
  /** Set if the chain has halted. */
  readonly halt?: Failure;
}

export interface Moment {
  readonly chain: Chain;
  readonly parent?: Parent;
  readonly now: number;
  readonly subnet: Checked<SubnetState>;
  readonly link: ParentLink | Failure;
  /** For a subnet of a tagged release, which has no `subnet` and no `link`. */
  readonly legacy?: LegacyLink;
  readonly own: Side;
  readonly above: Side;
}

const isFailure = (part: unknown): part is Failure =>
  typeof part === 'object' && part !== null && 'reason' in part && !('value' in part);

/** A part that a check cannot do without. If it is missing, the check is unknown for the same reason. */
export function need<T>(part: T | Failure): T {
  if (isFailure(part)) throw new VerdictError(part);
  return part;
}

/** What a node says of a standstill is about its tip, which a slow reading may not have reached. */
export const isAtTip = ({ head, status }: Side): boolean => hasValue(head) && head.value.height === status?.tip?.height;

/** Whether it makes no block for lack of transactions. */
export const isIdle = (side: Side): boolean => side.status?.phase === 'idle' && isAtTip(side);

/** The block at a height that is known to be no null round. */
export async function blockOf(chain: Parent, height: number): Promise<Reading<ParentBlock>> {
  const block = await chain.block(height);
  if (!block.value) throw unavailable('not-found', `There is no block at height ${height}.`);
  return derive(block.value, [block]);
}

/** In these phases a node knows nothing of its chain's present. */
const BLIND: ReadonlySet<Phase> = new Set(['silent', 'failed', 'expired', 'forked']);

/** Filecoin's proven blocks trail its head by design, so they speak for the present this many times longer. */
export const TRAILING = 3;

/** What to judge a block's state as of. It speaks for the present for `spans` times as long as a tip does. */
export function asOf(side: Side, block: Reading<ParentBlock> = need(side.head), spans = 1): AsOf {
  const { name, status, halt, intervalMs } = side;
  if (status?.problem && BLIND.has(status.phase)) throw new VerdictError(status.problem);
  const { height, time } = block.value;
  // Where a chain is known to stand still, its newest state is the present one.
  const current = (halt || isIdle(side)) && block.value.height + 1 >= (status?.tip?.height ?? 0);
  const fresh = freshFor(typeof intervalMs === 'number' && !current ? intervalMs : 0);
  const doubt = block.verdict === 'verified' ? halt : block;
  return { chain: name, height, time, staleAt: (current ? side.heardAt : time) + spans * fresh, doubt };
}

/** Where either chain stands still, what passes between them is not to blame. */
export function requireRunning({ own, above }: Moment): void {
  const halt = own.halt ?? above.halt;
  if (halt) throw new VerdictError(halt);
}

export const paceOf = ({ own, above }: Moment, period: number): Pace => ({
  subnetMs: need(own.intervalMs),
  parentMs: need(above.intervalMs),
  period,
});

/** Whether checkpoints still reach the parent. */
import { diagnoseRelayer, patience, type RelayerFacts, roughly } from '../../../core/ipc/diagnosis.ts';
import { type AsOf, type Check, type Finding, judged } from '../../../core/ipc/health.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { figuresOf } from '../finality/link.ts';
import { executedUpTo, type OnParent, readOnParent } from '../finality/on-parent.ts';
import { timeOf } from '../finality/pace.ts';
import { changedWithin, type Held, recentLink, restOf } from './held.ts';
import { asOf, type Moment, need, paceOf, requireRunning } from './moment.ts';

interface Backlog extends Omit<RelayerFacts, 'waited' | 'checkpoints'> {
  /** The subnet's newest checkpoint. */
  readonly newest: number;
  /** The subnet's blocks that a checkpoint needs before a relayer can take it. */
  readonly graceBlocks?: number;
  /** Whether the relayer has taken a step since the parent's block `height`. */
  steppedSince(height: number): Promise<boolean>;
}

export async function findRelayer(moment: Moment, side: Held, held: AsOf, backlog: Backlog): Promise<Finding> {
  const { checkpoint, newest, graceBlocks = 0 } = backlog;
  if (checkpoint > newest) return 'No checkpoint waits for the relayer.';
  const pace = paceOf(moment, side.period);
  const limit = patience(pace).relayer + graceBlocks * pace.subnetMs;
  const own = fendermintParent(moment.chain);
  // The pace can tell that a pruned header is old, but only the header can tell that it is recent.
  const estimate = (need(moment.own.head).value.height - checkpoint - 1) * pace.subnetMs;
  const made = estimate > limit ? await timeOf(own, checkpoint + 1) : (await own.block(checkpoint + 1)).value?.time;
  const waitedMs = made === undefined ? estimate : Math.max(0, held.time + restOf(moment) - made);
  const waited = `${made === undefined ? 'about ' : ''}${roughly(waitedMs)}`;
  const waits = `Checkpoint ${checkpoint} has waited ${waited}`;
  if (waitedMs <= limit) return `${waits}, and up to ${roughly(limit)} is usual.`;
  if (await changedWithin(moment, side, limit, backlog.steppedSince))
    return `${waits}, and the relayer is catching up.`;
  return diagnoseRelayer({ ...backlog, waited, checkpoints: (newest - checkpoint) / side.period + 1 });
}

const stepsOf = (side: OnParent): string => [side.submitted, side.recorded, side.appliedUp].join();

export async function checkRelayer(moment: Moment): Promise<Check> {
  const { link, held } = await recentLink(moment, need(moment.link), readOnParent);
  requireRunning(moment);
  const side = link.onParent.value;
  const checkpoint = executedUpTo(side) + side.period;
  const finding = await findRelayer(moment, side, held, {
    checkpoint,
    newest: link.subnet.value.checkpointed,
    step: checkpoint > side.submitted ? 'submitted' : checkpoint > side.recorded ? 'recorded' : 'executed',
    messages: figuresOf(link).pendingMessages,
    steppedSince: async (height) => stepsOf((await readOnParent(link.parent, side.id, height)).value) !== stepsOf(side),
  });
  return judged('relayer-stopped', finding, held, asOf(moment.own));
}

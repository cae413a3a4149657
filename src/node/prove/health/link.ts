/** The checks on what the parent holds: its hashes, the relayer's work, and validator changes. */
import { diagnoseChange, diagnoseConflict, diagnoseRelayer, patience, roughly } from '../../../core/ipc/diagnosis.ts';
import { type AsOf, type Check, type Finding, judged } from '../../../core/ipc/health.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { unavailable, unverified } from '../../../core/verdict.ts';
import { basisOf } from '../../client/parent.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { figuresOf, type ParentLink } from '../finality/link.ts';
import { executedUpTo, type OnParent, readOnParent } from '../finality/on-parent.ts';
import { timeOf } from '../finality/pace.ts';
import { stageOf } from '../finality/pending-changes.ts';
import { asOf, isIdle, type Moment, need, paceOf, requireRunning, TRAILING } from './moment.ts';
import { movedWithin } from './moved.ts';

/** The parent's state in a link. */
async function heldAsOf({ above }: Moment, { parent, onParent }: ParentLink): Promise<AsOf> {
  const block = await parent.block(onParent.value.height);
  if (!block.value) throw unavailable('not-found', `The parent has no block ${onParent.value.height}.`);
  return asOf(above, derive(block.value, [onParent]), parent.kind === 'f3' ? TRAILING : 1);
}

/** The link to judge the present by. Where the proven state is stale, an unproven one can still raise an alarm. */
async function recentLink(moment: Moment): Promise<{ link: ParentLink; held: AsOf }> {
  const link = need(moment.link);
  const held = await heldAsOf(moment, link);
  const newest = need(moment.above.head).value.height - 1;
  if (moment.now <= held.staleAt || newest <= held.height) return { link, held };
  const side = await readOnParent(link.parent, link.onParent.value.id, newest);
  const recent = { ...link, onParent: derive(side.value, [side, link.onParent]) };
  return { link: recent, held: await heldAsOf(moment, recent) };
}

/** How long an idle parent has made no block. That time counts as waiting, though no height shows it. */
const restOf = ({ above }: Moment): number => (isIdle(above) ? above.heardAt - need(above.head).value.time : 0);

/** Whether the parent's side was otherwise within the last `ms`. Before the subnet was registered, it was. */
async function changedWithin(
  moment: Moment,
  link: ParentLink,
  ms: number,
  was: (then: OnParent) => boolean,
): Promise<boolean> {
  const { id, height, genesisEpoch } = link.onParent.value;
  const span = Math.ceil((ms - restOf(moment)) / paceOf(moment).parentMs);
  return (
    span > 0 &&
    movedWithin(
      span,
      async (back) => height - back < genesisEpoch || was((await readOnParent(link.parent, id, height - back)).value),
    )
  );
}

async function findRelayer(moment: Moment, link: ParentLink, held: AsOf): Promise<Finding> {
  const now = link.onParent.value;
  const { height, checkpointed, period } = link.subnet.value;
  const checkpoint = executedUpTo(now) + period;
  if (checkpoint > checkpointed) return 'No checkpoint waits for the relayer.';
  const pace = paceOf(moment);
  const limit = patience(pace).relayer;
  const own = fendermintParent(link.chain);
  // The pace can tell that a pruned header is old, but only the header can tell that it is recent.
  const estimate = (height - checkpoint) * pace.subnetMs;
  const made = estimate > limit ? await timeOf(own, checkpoint + 1) : (await own.block(checkpoint + 1)).value?.time;
  const waitedMs = made === undefined ? estimate : Math.max(0, held.time + restOf(moment) - made);
  const time = `${made === undefined ? 'about ' : ''}${roughly(waitedMs)}`;
  const waited = `Checkpoint ${checkpoint} has waited ${time}`;
  if (waitedMs <= limit) return `${waited}, and up to ${roughly(limit)} is usual.`;
  const steps = (side: OnParent): string => [side.submitted, side.recorded, side.appliedUp].join();
  if (await changedWithin(moment, link, limit, (then) => steps(then) !== steps(now)))
    return `${waited}, and the relayer is catching up.`;
  return diagnoseRelayer({
    checkpoint,
    step: checkpoint > now.submitted ? 'submitted' : checkpoint > now.recorded ? 'recorded' : 'executed',
    waited: time,
    checkpoints: (checkpointed - checkpoint) / period + 1,
    messages: figuresOf(link).pendingMessages,
  });
}

export async function checkRelayer(moment: Moment): Promise<Check> {
  const { link, held } = await recentLink(moment);
  requireRunning(moment);
  return judged('relayer-stopped', await findRelayer(moment, link, held), held, asOf(moment.own));
}

async function findChange(moment: Moment, link: ParentLink): Promise<Finding> {
  const { start, next } = link.onParent.value.changes;
  if (start >= next) return 'No validator change waits.';
  const pace = paceOf(moment);
  const limit = patience(pace).change;
  if (await changedWithin(moment, link, limit, (then) => then.changes.next <= start))
    return `Change ${start} is on its way, and was made less than ${roughly(limit)} ago.`;
  return diagnoseChange(
    { number: start, changes: next - start, stage: stageOf(start, link.subnet.value.changes) },
    pace,
  );
}

export async function checkChanges(moment: Moment): Promise<Check> {
  const { link, held } = await recentLink(moment);
  requireRunning(moment);
  return judged('validator-change-waiting', await findChange(moment, link), held);
}

/** A link is refused for a conflict, which then holds for good. */
function conflictIn({ link }: Moment, code: 'app-hash-conflict' | 'parent-hash-conflict'): Check | undefined {
  if (!('reason' in link) || link.verdict !== 'refuted' || link.reason !== code) return undefined;
  return { ...diagnoseConflict(code, link.message), outcome: 'raised' };
}

export async function checkAppHash(moment: Moment): Promise<Check> {
  const conflict = conflictIn(moment, 'app-hash-conflict');
  if (conflict) return conflict;
  const link = need(moment.link);
  const shared = Math.min(link.onParent.value.submitted, link.subnet.value.checkpointed);
  const finding = need(link.ties.appHash)
    ? `The parent holds the subnet's own app hash for checkpoint ${shared}.`
    : 'The parent holds no checkpoint yet.';
  return judged('app-hash-conflict', finding, await heldAsOf(moment, link), asOf(moment.own));
}

export function checkParentHash(moment: Moment): Check {
  const conflict = conflictIn(moment, 'parent-hash-conflict');
  if (conflict) return conflict;
  const { ties, subnet } = need(moment.link);
  const own = asOf(moment.own);
  const block = need<Reading<unknown> | undefined>(ties.parentHash);
  if (!block) return judged('parent-hash-conflict', 'The subnet has taken no parent block as final yet.', own);
  if (basisOf(block) === 'subnet') {
    throw unverified(
      'parent-anchored',
      "The parent's blocks are known only through the subnet, so the two cannot be compared without an F3 trust root.",
    );
  }
  const finding = `Parent block ${subnet.value.parentFinality} has the hash by which the subnet took it as final.`;
  return judged('parent-hash-conflict', finding, block.verdict === 'verified' ? own : { ...own, doubt: block });
}

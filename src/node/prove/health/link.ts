/** The checks on what the parent holds: its hashes, and validator changes. */
import { diagnoseChange, diagnoseConflict, patience, roughly } from '../../../core/ipc/diagnosis.ts';
import { type Check, type Finding, judged } from '../../../core/ipc/health.ts';
import type { Reading } from '../../../core/reading.ts';
import { unverified } from '../../../core/verdict.ts';
import { basisOf } from '../../client/parent.ts';
import type { ParentLink } from '../finality/link.ts';
import { readOnParent } from '../finality/on-parent.ts';
import { stageOf } from '../finality/pending-changes.ts';
import { changedWithin, heldAsOf, recentLink } from './held.ts';
import { asOf, type Moment, need, paceOf, requireRunning } from './moment.ts';

async function findChange(moment: Moment, { parent, subnet, onParent: { value: side } }: ParentLink): Promise<Finding> {
  const { start, next } = side.changes;
  if (start >= next) return 'No validator change waits.';
  const pace = paceOf(moment, side.period);
  const limit = patience(pace).change;
  const unmadeAt = async (height: number): Promise<boolean> =>
    (await readOnParent(parent, side.id, height)).value.changes.next <= start;
  if (await changedWithin(moment, side, limit, unmadeAt))
    return `Change ${start} is on its way, and was made less than ${roughly(limit)} ago.`;
  return diagnoseChange({ number: start, changes: next - start, stage: stageOf(start, subnet.value.changes) }, pace);
}

export async function checkChanges(moment: Moment): Promise<Check> {
  const { link, held } = await recentLink(moment, need(moment.link), readOnParent);
  requireRunning(moment);
  return judged('validator-change-waiting', await findChange(moment, link), held);
}

/** A link is refused for a conflict, which then holds for good. A tagged release's checkpoints name a block hash. */
function conflictIn({ link }: Moment, code: 'app-hash-conflict' | 'parent-hash-conflict'): Check | undefined {
  if (!('reason' in link) || link.verdict !== 'refuted') return undefined;
  const found = link.reason === 'checkpoint-hash-conflict' ? 'app-hash-conflict' : link.reason;
  return found === code ? { ...diagnoseConflict(code, link.message), outcome: 'raised' } : undefined;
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

/** `block` is the parent's block at `height`, whose hash was found to be the one that the subnet named. */
export function judgeParentHash(moment: Moment, height: number, block: Reading<unknown>): Check {
  if (basisOf(block) === 'subnet') {
    throw unverified(
      'parent-anchored',
      "The parent's blocks are known only through the subnet, so the two cannot be compared without an F3 trust root.",
    );
  }
  const own = asOf(moment.own);
  const finding = `Parent block ${height} has the hash by which the subnet took it as final.`;
  return judged('parent-hash-conflict', finding, block.verdict === 'verified' ? own : { ...own, doubt: block });
}

export function checkParentHash(moment: Moment): Check {
  const conflict = conflictIn(moment, 'parent-hash-conflict');
  if (conflict) return conflict;
  const { ties, subnet } = need(moment.link);
  const block = need<Reading<unknown> | undefined>(ties.parentHash);
  return block
    ? judgeParentHash(moment, subnet.value.parentFinality, block)
    : judged('parent-hash-conflict', 'The subnet has taken no parent block as final yet.', asOf(moment.own));
}

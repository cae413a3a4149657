/** The ladder of a subnet of a tagged release, whose checkpoints can be proven only once its parent holds them. */
import { readLastCheckpoint } from '../../../core/ipc/legacy-storage.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, ifAvailable, type Reading, unproven } from '../../../core/reading.ts';
import { basisOf, FINAL_BY } from '../../client/parent.ts';
import type { Ladder, Rung } from './ladder.ts';
import { compareCheckpoint, finalLegacyLink, type LegacyLink, sharedCheckpoint } from './legacy.ts';
import { unlessUnavailable } from './link.ts';
import { subnetActorOf } from './on-parent.ts';
import { timeOf } from './pace.ts';
import { firstHeight } from './search.ts';

function submittedIn({ parent, onParent }: LegacyLink, checkpoint: number): Promise<number | undefined> {
  const { id, genesisEpoch, height } = onParent.value;
  const holds = async (at: number): Promise<boolean> =>
    (await readLastCheckpoint(subnetActorOf((await parent.stateAfter(at)).value, id))) >= checkpoint;
  return ifAvailable(firstHeight(genesisEpoch, height, holds, parent));
}

function waitingRungs({ tip, onParent }: LegacyLink, checkpoint: number): Rung[] {
  const [own, above] = [formatSubnetId(onParent.value.id), formatSubnetId(onParent.value.parentId)];
  const text = `Checkpoint ${checkpoint} was due, and only the parent can prove that it was made.`;
  const evidence = unproven(undefined, 'legacy-app-hash', text);
  return [
    tip.value.header.height > checkpoint
      ? { name: 'checkpointed', chain: own, state: 'reached', text, height: checkpoint, evidence }
      : { name: 'checkpointed', chain: own, state: 'waiting', text: `Waits for checkpoint ${checkpoint}.` },
    { name: 'submitted', chain: above, state: 'waiting', text: 'Waits for a relayer to submit the checkpoint.' },
    { name: 'parent-final', chain: above, state: 'waiting', text: 'Waits for that parent block to be final.' },
  ];
}

async function finalRung(newest: LegacyLink, checkpoint: number, submitted: Rung): Promise<Rung> {
  const rung = { name: 'parent-final', chain: submitted.chain } as const;
  const read = await unlessUnavailable(finalLegacyLink(newest));
  if ('verdict' in read) return { ...rung, state: 'unknown', text: read.message, evidence: read };
  const { final, link } = read;
  if (link.onParent.value.submitted < checkpoint)
    return { ...rung, state: 'waiting', text: 'Waits for that parent block to be final.' };
  const evidence: Reading<unknown> = derive(undefined, [await compareCheckpoint(link, checkpoint), final], {
    check: 'parent-final',
    message: `That holds after parent block ${link.onParent.value.height}, and the parent is final up to ${final.value}.`,
  });
  const text = `That parent block is final by ${FINAL_BY[basisOf(final)]}.`;
  return { ...submitted, ...rung, state: 'reached', text, evidence };
}

/** The rungs above `committed`. */
export async function legacyRungs(link: LegacyLink, height: number): Promise<Omit<Ladder, 'height'>> {
  const { id, parentId, period } = link.onParent.value;
  const due = Math.ceil(height / period) * period;
  const shared = sharedCheckpoint(link);
  if (shared < height) return { checkpoint: due, rungs: waitingRungs(link, due) };
  // A full batch makes a checkpoint early, so the parent's newest may lie between two multiples of the period.
  const checkpoint = Math.min(due, shared);
  const [evidence, at] = await Promise.all([compareCheckpoint(link, checkpoint), submittedIn(link, checkpoint)]);
  const reached = { state: 'reached', evidence } as const;
  const made: Rung = {
    ...reached,
    name: 'checkpointed',
    chain: formatSubnetId(id),
    text: `Checkpoint ${checkpoint} covers it.`,
    height: checkpoint,
  };
  const submitted: Rung = {
    ...reached,
    name: 'submitted',
    chain: formatSubnetId(parentId),
    text: "The parent holds the hash of the checkpoint's block.",
    height: at,
    time: await timeOf(link.parent, at),
  };
  return { checkpoint, rungs: [made, submitted, await finalRung(link, checkpoint, submitted)] };
}

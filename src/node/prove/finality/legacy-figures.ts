import { derive, hasValue, type Reading } from '../../../core/reading.ts';
import { type Basis, basisOf } from '../../client/parent.ts';
import { finalLegacyLink, type LegacyLink, sharedCheckpoint } from './legacy.ts';
import { compareParentHash, unlessUnavailable } from './link.ts';
import { recentMessages } from './version.ts';

/** The counts of waiting messages need the subnet's state, and are never here. */
export type LegacyFigures = {
  readonly committed: number;
  /** The newest checkpoint that is proven, which is the parent's newest. */
  readonly checkpointed: number;
  /** The newest that the subnet should have made. */
  readonly checkpointDue: number;
  /** One call submits and records a checkpoint. */
  readonly submitted: number;
  readonly recorded: number;
  readonly parentHeight: number;
  readonly parentFinal?: number;
  readonly restsOn?: Basis;
  /** Only where one of the newest blocks has a top-down step. */
  readonly parentFinality?: number;
};

export async function readLegacyFigures(link: LegacyLink): Promise<Reading<LegacyFigures>> {
  const { chain, parent, tip, onParent } = link;
  const { period, submitted, height: parentHeight } = onParent.value;
  const committed = tip.value.header.height;
  const checkpointed = sharedCheckpoint(link);
  const checkpointDue = Math.max(checkpointed, Math.floor((committed - 1) / period) * period);
  let figures: LegacyFigures = { committed, checkpointed, checkpointDue, submitted, recorded: submitted, parentHeight };
  const proofs: Reading<unknown>[] = [tip, onParent];

  const final = await unlessUnavailable(finalLegacyLink(link));
  if ('link' in final) {
    figures = { ...figures, parentFinal: sharedCheckpoint(final.link), restsOn: basisOf(final.final) };
    proofs.push(final.link.onParent, final.final);
  }
  const messages = await recentMessages(chain, (seen) => seen.some(({ kind }) => kind === 'top-down'));
  const step = messages.value.find((message) => message.kind === 'top-down');
  if (step) {
    figures = { ...figures, parentFinality: step.height };
    const compared = await unlessUnavailable(compareParentHash(parent, step.height, step.blockHash));
    proofs.push(messages, ...(hasValue(compared) && compared.verdict === 'verified' ? [compared] : []));
  }
  return derive(figures, proofs);
}

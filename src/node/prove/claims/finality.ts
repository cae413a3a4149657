import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { parentFinalOf } from '../finality/ladder.ts';
import { figuresOf, readLink } from '../finality/link.ts';
import type { Claim } from './claim.ts';
import { openPair, type Pair } from './pair.ts';

export type FinalityResult = ReturnType<typeof figuresOf> & { subnet: string; parentFinal: number };

export async function readFinality({ chain, parent }: Pair): Promise<Reading<FinalityResult>> {
  const link = await readLink(chain, parent);
  const final = await parentFinalOf(link);
  const result = { subnet: formatSubnetId(link.subnet.value.id), ...figuresOf(link), parentFinal: final.value };
  return derive(result, [link.onParent, final]);
}

/** How far a subnet's blocks and messages have come, each side at its newest provable state. */
export const finalityClaim: Claim<FinalityResult> = {
  kind: 'finality',
  prove: async (context) => readFinality(await openPair(context)),
  describe: (figures) => [
    `${figures.subnet} is ${figures.parentFinal ? `parent-final up to block ${figures.parentFinal}` : 'not yet parent-final at any block'}`,
    `committed        ${figures.committed}`,
    `checkpointed     ${figures.checkpointed}`,
    `submitted        ${figures.submitted}`,
    `recorded         ${figures.recorded}`,
    `parent finality  ${figures.parentFinality} of ${figures.parentHeight}`,
    `messages         ${figures.pendingMessages} waiting to go up, ${figures.pendingTopDown} to come down`,
  ],
};

import { type Pace, usualInterval } from '../../../core/ipc/diagnosis.ts';
import { hasValue, ifAvailable, orFailure } from '../../../core/reading.ts';
import { type Failure, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { fendermintParent } from './fendermint-parent.ts';

export const SAMPLE = 10;
const UNKNOWN_INTERVAL = 1000;

/** The usual time from one height to the next, just below `height`. Only pruning may shorten the sample. */
export async function readInterval(chain: Parent, height: number): Promise<number> {
  // A subnet's block 1 is dated 1970.
  const heights = Array.from({ length: SAMPLE }, (_, i) => height - SAMPLE + 1 + i).filter((at) => at > 1);
  const blocks = await Promise.all(heights.map((at) => orFailure(chain.block(at))));
  const failure = blocks.find((block) => !hasValue(block) && block.reason !== 'height-pruned');
  if (failure) throw new VerdictError(failure as Failure);
  const interval = usualInterval(blocks.flatMap((block) => (hasValue(block) && block.value?.time) || []));
  if (interval === undefined)
    throw unavailable('pace-unknown', `No source has enough blocks up to ${height} to tell how often they come.`);
  return interval;
}

/** For estimates, which may rest on a guess. */
export async function readPace(chain: Chain, period: number, parent?: Parent): Promise<Pace> {
  const recent = async (one: Parent): Promise<number> => readInterval(one, (await one.head()).value.height);
  const [subnetMs = UNKNOWN_INTERVAL, parentMs = subnetMs] = await Promise.all([
    ifAvailable(recent(fendermintParent(chain))),
    parent && ifAvailable(recent(parent)),
  ]);
  return { subnetMs, parentMs, period };
}

/** When a block was made, if a source still has it. */
export async function timeOf(chain: Parent, height: number | undefined): Promise<number | undefined> {
  return height === undefined ? undefined : (await ifAvailable(chain.block(height)))?.value?.time;
}

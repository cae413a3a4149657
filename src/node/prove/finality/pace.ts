import { type Pace, usualInterval } from '../../../core/ipc/diagnosis.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { fendermintParent } from './fendermint-parent.ts';

const SAMPLE = 10;
const UNKNOWN_INTERVAL = 1000;

/** The usual time from one height to the next, just below `height`. */
export async function intervalOf(chain: Parent, height: number): Promise<number> {
  // A subnet's block 1 is dated 1970.
  const heights = Array.from({ length: SAMPLE }, (_, i) => height - SAMPLE + 1 + i).filter((at) => at > 1);
  const blocks = await Promise.all(heights.map((at) => ifAvailable(chain.block(at))));
  return usualInterval(blocks.flatMap((block) => block?.value?.time ?? [])) ?? UNKNOWN_INTERVAL;
}

export async function readPace(chain: Chain, period: number, parent?: Parent): Promise<Pace> {
  const recent = async (one: Parent): Promise<number> => intervalOf(one, (await one.head()).value.height);
  const [subnetMs, parentMs] = await Promise.all([
    recent(fendermintParent(chain)),
    parent && ifAvailable(recent(parent)),
  ]);
  return { subnetMs, parentMs: parentMs ?? subnetMs, period };
}

/** When a block was made, if a source still has it. */
export async function timeOf(chain: Parent, height: number | undefined): Promise<number | undefined> {
  return height === undefined ? undefined : (await ifAvailable(chain.block(height)))?.value?.time;
}

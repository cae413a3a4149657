/** The block in which something happened, found by searching states for when it became true. */
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { unavailable } from '../../../core/verdict.ts';
import { basisOf } from '../../client/parent.ts';
import { perChain } from '../../platform/chain-cache.ts';
import type { ParentLink } from './link.ts';
import { type OnParent, readOnParent } from './on-parent.ts';
import { findFirst, firstHeight } from './search.ts';
import { readSubnet } from './subnet.ts';

const remember = perChain<{ readonly height: number }>({
  name: 'finality milestones',
  maxBytes: 2 ** 18,
  sizeOf: () => 250,
});

const REACHED = {
  submitted: (side: OnParent, checkpoint: number) => side.submitted >= checkpoint,
  recorded: (side: OnParent, checkpoint: number) => side.recorded >= checkpoint,
  executed: (side: OnParent, checkpoint: number) =>
    side.recorded >= checkpoint && !side.unexecuted.includes(checkpoint),
  /** Of one bottom-up message, by its nonce. */
  delivered: (side: OnParent, nonce: number) => side.appliedUp > nonce,
};

export type Milestone = keyof typeof REACHED;

export const hasReached = ({ onParent }: ParentLink, milestone: Milestone, of: number): boolean =>
  REACHED[milestone](onParent.value, of);

/** Only what was found is kept: a source with older states may yet join. */
async function search(chain: object, key: string, floor: number, top: number, holds: (at: number) => Promise<boolean>) {
  const found = remember(chain, key, async () => {
    const height = await firstHeight(floor, top, holds, chain);
    if (height === undefined) throw unavailable('height-pruned', 'No source keeps the states that tell.');
    return { height };
  });
  return (await ifAvailable(found))?.height;
}

const reachedAt =
  ({ parent, onParent }: ParentLink, milestone: Milestone, of: number) =>
  async (at: number): Promise<boolean> =>
    REACHED[milestone]((await readOnParent(parent, onParent.value.id, at)).value, of);

/** The parent block that reached a milestone. `undefined` if none has, or if the states to tell are gone. */
export async function parentHeightOf(link: ParentLink, milestone: Milestone, of: number): Promise<number | undefined> {
  if (!hasReached(link, milestone, of)) return undefined;
  const { id, genesisEpoch, height } = link.onParent.value;
  const key = `${formatSubnetId(id)} ${milestone} ${of} ${basisOf(link.onParent)}`;
  return search(link.parent, key, genesisEpoch, height, reachedAt(link, milestone, of));
}

/** For a milestone that was reached: the oldest parent block that a source can show it for. */
export async function parentHeightBy(link: ParentLink, milestone: Milestone, of: number): Promise<number> {
  const { genesisEpoch, height } = link.onParent.value;
  return (await findFirst(genesisEpoch, height, reachedAt(link, milestone, of), link.parent)).height;
}

/** The subnet block after which a counter had reached `count`. It must lie above `floor`, and at or below `top`. */
export async function subnetHeightOf(
  { chain, subnet }: ParentLink,
  counter: 'appliedDown' | 'sentUp',
  count: number,
  { floor = 0, top = subnet.value.height } = {},
): Promise<number | undefined> {
  if (subnet.value[counter] < count) return undefined;
  const holds = async (at: number): Promise<boolean> => (await readSubnet(chain, at)).value[counter] >= count;
  return search(chain, `${counter} ${count}`, Math.max(0, floor), Math.min(top, subnet.value.height), holds);
}

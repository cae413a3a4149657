/** The block in which something happened, found by searching states for when it became true. */

import type { GatewayCounters } from '../../../core/ipc/gateway.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { basisOf } from '../../client/parent.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { chainOf } from './fendermint-parent.ts';
import { EPOCH_MS } from './foresee.ts';
import { type Clue, toldTime } from './guess.ts';
import type { ParentLink } from './link.ts';
import { type OnParent, readOnParent, readSideIn } from './on-parent.ts';
import { findFirst, firstHeight } from './search.ts';
import { readGateway, readSubnet } from './subnet.ts';

const remember = perChain<{ readonly height: number }>({
  name: 'finality milestones',
  maxBytes: 2 ** 18,
  sizeOf: () => 250,
});

/** The most parent blocks that top-down finality is behind while it works. */
const USUAL_DELAY = 64;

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
async function search(chain: object, floor: number, top: number, holds: (at: number) => Promise<boolean>, clue: Clue) {
  const found = remember(chain, clue.name, async () => {
    const height = await firstHeight(floor, top, holds, chain, clue);
    if (height === undefined) throw unavailable('height-pruned', 'No source keeps the states that tell.');
    return { height };
  });
  return (await ifAvailable(found))?.height;
}

const reachedAt =
  ({ parent, onParent }: ParentLink, milestone: Milestone, of: number) =>
  async (at: number): Promise<boolean> =>
    REACHED[milestone]((await readOnParent(parent, onParent.value.id, at)).value, of);

/** A relayer takes its steps soon after the subnet has made the checkpoint. */
function relayerClue(link: ParentLink, milestone: Milestone, of: number, checkpoint: number): Clue {
  const { id } = link.onParent.value;
  return {
    chain: chainOf(link.parent),
    name: `${formatSubnetId(id)} ${milestone} ${of} ${basisOf(link.onParent)}`,
    holds: async (state) => REACHED[milestone](await readSideIn(state, id), of),
    after: () => toldTime(link.chain, checkpoint + 1),
  };
}

/** The parent block that reached a milestone. `undefined` if none has, or if the states to tell are gone. */
export async function parentHeightOf(
  link: ParentLink,
  milestone: Milestone,
  of: number,
  checkpoint = of,
): Promise<number | undefined> {
  if (!hasReached(link, milestone, of)) return undefined;
  const { genesisEpoch, height } = link.onParent.value;
  const clue = relayerClue(link, milestone, of, checkpoint);
  return search(link.parent, genesisEpoch, height, reachedAt(link, milestone, of), clue);
}

/** For a milestone that was reached: the oldest parent block that a source can show it for. */
export async function parentHeightBy(link: ParentLink, milestone: Milestone, of: number): Promise<number> {
  const { genesisEpoch, height } = link.onParent.value;
  return (await findFirst(genesisEpoch, height, reachedAt(link, milestone, of), link.parent)).height;
}

/** About when the subnet took the parent's block `height` as final, or somewhat before. */
async function timeOfStep(link: ParentLink, height: number): Promise<number | undefined> {
  const { parentFinality, height: newest } = link.subnet.value;
  const above = chainOf(link.parent);
  const [now, sent, final] = await Promise.all([
    toldTime(link.chain, newest + 1),
    toldTime(above, height),
    toldTime(above, parentFinality),
  ]);
  // A subnet stays behind its parent by about as much as now, unless it is stuck.
  if (!above) return now && now - (parentFinality - height + 2) * EPOCH_MS;
  const isStuck = link.onParent.value.height - parentFinality > USUAL_DELAY;
  return sent && now && final && !isStuck ? sent + (2 / 3) * (now - final) : sent;
}

/** That a counter of the subnet's gateway has reached `count`. */
export const counterClue = (chain: Chain, counter: keyof GatewayCounters, count: number): Clue => ({
  chain,
  name: `${counter} ${count}`,
  holds: async (state) => (await readGateway(state))[1][counter] >= count,
});

/**
 * The subnet block after which a counter had reached `count`. It must lie above `floor`, and at or below `top`.
 * `sentIn` is the parent block that it waited for.
 */
export async function subnetHeightOf(
  link: ParentLink,
  counter: 'appliedDown' | 'sentUp' | 'parentFinality',
  count: number,
  { floor = 0, top = link.subnet.value.height, sentIn = 0 } = {},
): Promise<number | undefined> {
  const { chain, subnet } = link;
  if (subnet.value[counter] < count) return undefined;
  const holds = async (at: number): Promise<boolean> => (await readSubnet(chain, at)).value[counter] >= count;
  const clue = {
    ...counterClue(chain, counter, count),
    after: async () => (sentIn ? timeOfStep(link, sentIn) : undefined),
  };
  return search(chain, Math.max(0, floor), Math.min(top, subnet.value.height), holds, clue);
}

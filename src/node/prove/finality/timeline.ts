/** The recent past of a subnet and its parent, side by side in time. */
import type { Pace } from '../../../core/ipc/diagnosis.ts';
import { ifAvailable, type Reading } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentBlock } from '../../client/parent.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { limiter } from '../../platform/timing.ts';
import { readCheckpoint } from '../reads/checkpoint.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { foreseeSpan } from './foresee.ts';
import { compareAppHash, compareParentHash, type ParentLink } from './link.ts';
import { hasReached, parentHeightOf } from './milestones.ts';
import { readOnParent } from './on-parent.ts';
import { readPace, timeOf } from './pace.ts';
import { readSubnet, type SubnetState } from './subnet.ts';
import { topDownExecIn } from './top-down.ts';

/** How many blocks of each chain are read. A longer span is sampled. */
const SUBNET_SAMPLES = 48;
const PARENT_SAMPLES = 96;
const PERIODS_SHOWN = 3;
const MAX_CHECKPOINTS = 12;

export interface Moment {
  readonly height: number;
  readonly time: number;
}

export interface SubnetBlock extends Moment {
  /** The parent block that it took as final. A time comes only with a hash that matches the parent's. */
  readonly final?: { readonly height: number; readonly time?: number };
}

export interface ParentRound extends Moment {
  /** Its time is then an estimate. */
  readonly isNull: boolean;
  readonly proven: boolean;
}

export interface CheckpointTrip extends Moment {
  readonly messages: number | undefined;
  readonly submitted: boolean;
  /** The parent block that took it, if that can still be found. */
  readonly landed?: Moment;
}

export interface Timeline {
  readonly blocks: readonly SubnetBlock[];
  readonly rounds: readonly ParentRound[];
  readonly checkpoints: readonly CheckpointTrip[];
  readonly pace: Pace;
  /** The time of the parent block that was final in the subnet at the first of `blocks`. */
  readonly finalAtStart?: number;
}

/** The multiples of `step` in a range, and its top. Multiples stay the same from one reading to the next. */
function sample(from: number, to: number, step: number): number[] {
  const heights: number[] = [];
  for (let height = Math.ceil(from / step) * step; height < to; height += step) heights.push(height);
  return to >= from ? [...heights, to] : [];
}

const remember = perChain<SubnetBlock>({ name: 'timeline blocks', maxBytes: 2 ** 17, sizeOf: () => 300 });

async function blockAt(
  chain: Chain,
  parent: Parent | undefined,
  height: number,
  sampled: boolean,
): Promise<SubnetBlock> {
  const time = (await fendermintParent(chain).block(height)).value?.time as number;
  const exec = (await ifAvailable(topDownExecIn(chain, height)))?.value;
  const known = exec && parent && (await ifAvailable(compareParentHash(parent, exec.height, exec.blockHash)));
  if (exec) return { height, time, final: { height: exec.height, time: known?.value.time } };
  // Between two samples other blocks have moved finality.
  const final = sampled ? (await ifAvailable(readSubnet(chain, height)))?.value.parentFinality : undefined;
  return { height, time, final: final ? { height: final, time: parent && (await timeOf(parent, final)) } : undefined };
}

/** A parent keeps only what is proven. An unproven round this far down is asked for again after as many more. */
const SETTLED_ROUNDS = 16;
const older = perChain<{ readonly block: Reading<ParentBlock | null> | undefined }>({
  name: 'timeline rounds',
  maxBytes: 2 ** 18,
  sizeOf: () => 800,
});

async function roundsSince(parent: Parent, head: Moment, since: number, pace: Pace): Promise<ParentRound[]> {
  const span = Math.max(8, Math.ceil((head.time - since) / pace.parentMs) + 4);
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(span / PARENT_SAMPLES)));
  const few = limiter(8);
  // Newest first, so that each header is verified from its neighbour above.
  const heights = sample(Math.max(2, head.height - span), head.height, step).reverse();
  const rounds = heights.map((height) =>
    few(async (): Promise<ParentRound[]> => {
      const read = async () => ({ block: await ifAvailable(parent.block(height)) });
      const era = Math.floor(head.height / SETTLED_ROUNDS);
      const { block } = await (height > head.height - SETTLED_ROUNDS
        ? read()
        : older(parent, `${height}@${era}`, read));
      const time = block?.value?.time ?? head.time - (head.height - height) * pace.parentMs;
      return block ? [{ height, time, isNull: !block.value, proven: block.verdict === 'verified' }] : [];
    }),
  );
  return (await Promise.all(rounds)).flat().reverse();
}

async function tripOf(chain: Chain, link: ParentLink | undefined, height: number): Promise<CheckpointTrip[]> {
  const [time, checkpoint] = await Promise.all([
    timeOf(fendermintParent(chain), height),
    ifAvailable(readCheckpoint(chain, height)),
  ]);
  if (time === undefined) return [];
  const trip = { height, time, messages: checkpoint?.value.messages.length, submitted: false };
  if (!link || !hasReached(link, 'submitted', height)) return [trip];
  if (!(await ifAvailable(compareAppHash(link, link.onParent.value.id, height, link.onParent.value.height)))) return [];
  const at = await parentHeightOf(link, 'submitted', height);
  const landedTime = await timeOf(link.parent, at);
  return [{ ...trip, submitted: true, landed: at && landedTime ? { height: at, time: landedTime } : undefined }];
}

/** Up to the header that proves `subnet`, and the parent's block `head`. Without a link it has the subnet's lane only. */
export async function readTimeline(
  chain: Chain,
  subnet: SubnetState,
  link: ParentLink | undefined,
  head?: Moment,
): Promise<Timeline> {
  const { period, checkpointed, id } = subnet;
  const parent = link?.parent;
  const tip = subnet.height + 1;
  const pace = await readPace(chain, period, parent);
  const step = id.route.length ? Math.ceil((PERIODS_SHOWN * period) / SUBNET_SAMPLES) : 1;
  // A subnet's block 1 is dated 1970.
  const heights = sample(Math.max(2, tip - step * SUBNET_SAMPLES + 1), tip, step).reverse();
  foreseeSpan(chain, parent, step * SUBNET_SAMPLES, pace);
  const few = limiter(8);
  const read = (height: number): Promise<SubnetBlock> => blockAt(chain, parent, height, step > 1);
  // The newest blocks may name a parent block that its sources do not have yet.
  const settled = (height: number): boolean => parent !== undefined && height < tip - 4;
  const found = heights.map((height) =>
    few(() => ifAvailable(settled(height) ? remember(chain, height, () => read(height)) : read(height))),
  );
  const blocks = (await Promise.all(found)).flatMap((block) => block ?? []).reverse();

  const [start, rounds] = await Promise.all([
    blocks[0] && !blocks[0].final ? ifAvailable(readSubnet(chain, blocks[0].height)) : undefined,
    link && head && blocks[0] ? roundsSince(link.parent, head, blocks[0].time, pace) : [],
  ]);
  // A relayer that catches up lands checkpoints from long before the span.
  const first = rounds[0]?.height;
  // A multiple stays the same for some readings, each of which would otherwise fetch another old state.
  const before = first && (first - (first % SETTLED_ROUNDS) || first);
  const heldAtStart =
    link && before ? (await ifAvailable(readOnParent(link.parent, id, before)))?.value.submitted : undefined;
  const oldest = Math.max(period, checkpointed - MAX_CHECKPOINTS * period, heldAtStart ?? blocks[0]?.height ?? tip);
  const shown = [heldAtStart ?? 0, link?.onParent.value.submitted ?? 0, ...sample(oldest, checkpointed, period)];
  const trips = await Promise.all(
    [...new Set(shown)]
      .filter((height) => height > 0 && height <= checkpointed)
      .sort((a, b) => a - b)
      .map((height) => tripOf(chain, link, height)),
  );
  const finalAtStart = parent && (await timeOf(parent, start?.value.parentFinality || undefined));
  return { blocks, rounds, checkpoints: trips.flat(), pace, finalAtStart };
}

export interface Lag extends Moment {
  /** The age of the newest subnet block that the parent held then. */
  readonly upMs?: number;
  /** The age of the newest parent block that the subnet had taken as final. */
  readonly downMs?: number;
}

export function lagsOf({ blocks, checkpoints, finalAtStart }: Timeline): Lag[] {
  let finalTime = finalAtStart;
  return blocks.map(({ height, time, final }) => {
    finalTime = final ? final.time : finalTime;
    const held = checkpoints.findLast(({ landed }) => landed && landed.time <= time);
    return { height, time, upMs: held && time - held.time, downMs: finalTime && time - finalTime };
  });
}

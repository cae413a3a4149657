/** The rungs that a block or a checkpoint climbs, each with its own proof. */
import type { Pace } from '../../../core/ipc/diagnosis.ts';
import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, ifAvailable, orFailure, type Reading, unproven } from '../../../core/reading.ts';
import { type Failure, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { basisOf, FINAL_BY, type Parent } from '../../client/parent.ts';
import type { Relatives } from '../../client/relatives.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { foreseeLink } from './foresee.ts';
import { higherRungs } from './higher-rungs.ts';
import { readLegacyLink } from './legacy.ts';
import { legacyRungs } from './legacy-rungs.ts';
import { compareAppHash, type ParentLink, readLink, unlessUnavailable } from './link.ts';
import { hasReached, type Milestone, parentHeightBy, parentHeightOf } from './milestones.ts';
import { finalStateOf, readOnParent } from './on-parent.ts';
import { readPace, timeOf } from './pace.ts';
import { readSubnet, type SubnetState } from './subnet.ts';

export type RungName =
  | 'committed'
  | 'checkpointed'
  | 'submitted'
  | 'recorded'
  | 'executed'
  | 'parent-final'
  | 'sent'
  | 'applied'
  | 'answered'
  | 'onward';

export type Rung = {
  readonly name: RungName;
  /** The id of the chain on which it happens. */
  readonly chain: string;
  readonly text: string;
  /** It is a rung of the parent's own ladder, or of one still higher. */
  readonly higher?: true;
} & (
  | {
      readonly state: 'reached';
      readonly evidence: Reading<unknown>;
      /** Of the block in which it happened, where that can still be found. */
      readonly height?: number;
      readonly time?: number;
    }
  /** `expectedAt` is an estimate from the chains' pace, on the node's clock. */
  | { readonly state: 'waiting'; readonly expectedAt?: number }
  | { readonly state: 'unknown'; readonly evidence: Failure }
);

export const NO_PARENT: Failure = {
  verdict: 'unavailable',
  reason: 'no-parent',
  message: 'No source for the parent chain is set, so nothing is known of this rung.',
};

export const NO_ANCESTOR: Failure = {
  ...NO_PARENT,
  message: 'No source or no trust root is set for the chain above the parent: give relative-rpc and relative-trust.',
};

export const parentNameOf = (id: SubnetId): string => formatSubnetId(parentSubnetId(id) ?? id);

/** Parent blocks that a relayer usually needs for one step: to notice, to send, to be included. */
const BLOCKS_PER_STEP = 3;

export async function checkpointedRung(
  chain: Chain,
  subnet: Proven<SubnetState>,
  checkpoint: number,
  pace: Pace,
): Promise<Rung> {
  const { id, checkpointed, height } = subnet.value;
  const own = fendermintParent(chain);
  const rung = { name: 'checkpointed', chain: formatSubnetId(id) } as const;
  if (checkpointed < checkpoint) {
    const tipTime = await timeOf(own, height + 1);
    const expectedAt = tipTime && tipTime + (checkpoint - height) * pace.subnetMs;
    return { ...rung, state: 'waiting', text: `Waits for checkpoint ${checkpoint}.`, expectedAt };
  }
  const evidence = proven(undefined, subnet.why, {
    check: 'checkpoint-made',
    message: `The gateway has made every checkpoint up to ${checkpointed}, and so the one at ${checkpoint}.`,
  });
  const time = await timeOf(own, checkpoint + 1);
  return { ...rung, state: 'reached', text: `Checkpoint ${checkpoint} covers it.`, height: checkpoint, time, evidence };
}

/** One step of the relayer's. `of` is the checkpoint, or for `delivered` the nonce of one message. */
export interface ParentStep {
  readonly milestone: Milestone;
  readonly of: number;
}

const WORDS: Record<Milestone, readonly [name: RungName, reached: string, waiting: string]> = {
  submitted: [
    'submitted',
    "The parent holds the checkpoint's app hash.",
    'Waits for a relayer to submit the checkpoint.',
  ],
  recorded: ['recorded', "The parent has the checkpoint's breakdown.", 'Waits for a relayer to record the breakdown.'],
  executed: [
    'executed',
    'No message of the checkpoint is left to execute.',
    'Waits for a relayer to execute its messages.',
  ],
  delivered: ['executed', 'The parent has executed the message.', 'Waits for a relayer to execute the message.'],
};

/** That the parent has a checkpoint is still worth telling, as unverified, where its app hash cannot be compared. */
async function heldOrDoubted(link: ParentLink, checkpoint: number, at: number): Promise<Reading<unknown>> {
  const held = await unlessUnavailable(compareAppHash(link, link.onParent.value.id, checkpoint, at));
  if (hasValue(held)) return held;
  const message = `The parent has checkpoint ${checkpoint}, but its app hash could not be compared with the subnet's own. ${held.message}`;
  return unproven(undefined, 'parent-not-compared', message);
}

/** The parent's final height, and its side as of then, which may lie below its newest state. */
async function finalSide({ parent, onParent }: ParentLink) {
  const { final, height } = await finalStateOf(parent);
  const side = height >= onParent.value.height ? onParent : await readOnParent(parent, onParent.value.id, height);
  return { final, side };
}

/** Whether the parent's state in which a step holds is final. */
async function finalRung(link: ParentLink, last: Rung, { milestone, of }: ParentStep): Promise<Rung> {
  const { parent } = link;
  const rung = { name: 'parent-final', chain: last.chain } as const;
  const waiting = { ...rung, state: 'waiting', text: 'Waits for that parent block to be final.' } as const;
  if (last.state !== 'reached') {
    return {
      ...waiting,
      expectedAt: parent.kind === 'cometbft' && last.state === 'waiting' ? last.expectedAt : undefined,
    };
  }
  const read = await unlessUnavailable(finalSide(link));
  if ('verdict' in read) return { ...rung, state: 'unknown', text: read.message, evidence: read };
  const { final, side } = read;
  if (!hasReached({ ...link, onParent: side }, milestone, of)) return waiting;
  const evidence = derive(undefined, [last.evidence, side, final], {
    check: 'parent-final',
    message: `That holds after parent block ${side.value.height}, and the parent is final up to ${final.value}.`,
  });
  return {
    ...rung,
    state: 'reached',
    text: `That parent block is final by ${FINAL_BY[basisOf(final)]}.`,
    height: last.height,
    time: last.time,
    evidence,
  };
}

/** The parent's side in the blocks that F3 has not finalised, which may still be reorganised. */
async function notYetFinal(link: ParentLink): Promise<ParentLink | undefined> {
  const { parent, onParent } = link;
  const head = parent.kind === 'f3' ? await ifAvailable(parent.head()) : undefined;
  const newest = (head?.value.height ?? 0) - 1;
  const side = newest > onParent.value.height && (await ifAvailable(readOnParent(parent, onParent.value.id, newest)));
  return side ? { ...link, onParent: derive(side.value, [side, onParent]) } : undefined;
}

/** Where the parent's newest state is unproven, an older one may still prove a step. */
async function lastProven(link: ParentLink): Promise<ParentLink | undefined> {
  const side = link.onParent.verdict !== 'verified' && (await ifAvailable(finalSide(link)))?.side;
  return side && side.verdict === 'verified' ? { ...link, onParent: side } : undefined;
}

/** The rungs on the parent that follow the rung `before`, and then the parent's finality. */
export async function parentRungs(
  link: ParentLink,
  checkpoint: number,
  steps: readonly [ParentStep, ...ParentStep[]],
  before: Rung,
  pace: Pace,
): Promise<Rung[]> {
  const { id } = link.onParent.value;
  const chain = parentNameOf(id);
  const last = steps.at(-1) as ParentStep;
  const ahead = hasReached(link, last.milestone, last.of) ? undefined : await notYetFinal(link);
  const views = [await lastProven(link), link, ahead];
  const rungs: Rung[] = [];
  for (const { milestone, of } of steps) {
    const [name, reached, waiting] = WORDS[milestone];
    // A parent source that is ahead of the subnet's holds an app hash that cannot be compared yet.
    const seen = before.state === 'reached' && views.find((one) => one && hasReached(one, milestone, of));
    if (seen) {
      const held = await heldOrDoubted(seen, checkpoint, seen.onParent.value.height);
      const height = await parentHeightOf(seen, milestone, of, checkpoint);
      const evidence = derive(undefined, [seen.onParent, held]);
      rungs.push({
        name,
        chain,
        state: 'reached',
        text: reached,
        height,
        time: await timeOf(link.parent, height),
        evidence,
      });
    } else {
      const below = rungs.at(-1) ?? before;
      const since = below.state === 'reached' ? below.time : below.state === 'waiting' ? below.expectedAt : undefined;
      rungs.push({
        name,
        chain,
        state: 'waiting',
        text: waiting,
        expectedAt: since && since + BLOCKS_PER_STEP * pace.parentMs,
      });
    }
  }
  return [...rungs, await finalRung(link, rungs.at(-1) as Rung, last)];
}

export interface Ladder {
  readonly height: number;
  /** The checkpoint that covers the block. A root chain has none. */
  readonly checkpoint?: number;
  readonly rungs: readonly Rung[];
}

/** The rest of a subnet's network. */
export interface Surroundings {
  /** With them the ladder goes on above a parent that is a subnet itself. */
  readonly relatives?: Relatives;
  /** A subnet of a tagged release cannot prove its own id. */
  readonly subnetId?: SubnetId;
}

export const NOT_NAMED: Failure = {
  verdict: 'unverified',
  reason: 'subnet-not-named',
  message:
    "This subnet runs an older IPC release, so only its parent can prove its checkpoints: give the subnet's id, and its parent.",
};

const unknown = (evidence: Failure, chain: string, names: readonly RungName[]): Rung[] =>
  names.map((name) => ({ name, chain, state: 'unknown', text: evidence.message, evidence }));

async function climbLegacy(chain: Chain, parent: Parent | undefined, height: number, id: SubnetId | undefined) {
  if (id && !id.route.length) return { rungs: [] };
  if (!id || !parent) return id ? NO_PARENT : NOT_NAMED;
  return orFailure(readLegacyLink(chain, parent, id).then((link) => legacyRungs(link, height)));
}

async function climb(
  chain: Chain,
  parent: Parent | undefined,
  height: number,
  milestones: readonly [Milestone, ...Milestone[]],
  { relatives, subnetId }: Surroundings = {},
): Promise<Ladder> {
  if (parent) foreseeLink(chain, parent);
  const block = await fendermintParent(chain).block(height);
  const state = await orFailure(readSubnet(chain));
  const link =
    parent && hasValue(state) && state.value.id.route.length ? await orFailure(readLink(chain, parent)) : NO_PARENT;
  const subnet = 'subnet' in link ? link.subnet : state;
  const committed: Rung = {
    name: 'committed',
    chain: hasValue(subnet) ? formatSubnetId(subnet.value.id) : '',
    state: 'reached',
    text: 'More than 2/3 of the power signed it.',
    height,
    time: height > 1 ? block.value?.time : undefined,
    evidence: block,
  };
  const above = [...milestones.map((milestone) => WORDS[milestone][0]), 'parent-final' as const];
  if (subnet.verdict !== 'verified') {
    const rest = subnet.reason === 'legacy-app-hash' ? await climbLegacy(chain, parent, height, subnetId) : subnet;
    if ('rungs' in rest) return { height, ...rest, rungs: [committed, ...rest.rungs] };
    return { height, rungs: [committed, ...unknown(rest, '', ['checkpointed', ...above])] };
  }

  const { id, period } = subnet.value;
  if (!id.route.length) return { height, rungs: [committed] };
  const checkpoint = Math.ceil(height / period) * period;
  const pace = (await ifAvailable(readPace(chain, period, parent))) ?? { subnetMs: 1000, parentMs: 1000, period };
  const made = await checkpointedRung(chain, subnet, checkpoint, pace);
  const steps = milestones.map((milestone) => ({ milestone, of: checkpoint })) as [ParentStep, ...ParentStep[]];
  const rest = 'subnet' in link ? await orFailure(parentRungs(link, checkpoint, steps, made, pace)) : link;
  const onParent = 'verdict' in rest ? unknown(rest, parentNameOf(id), above) : rest;
  const parentId = parentSubnetId(id) as SubnetId;
  const higher = await higherRungs(parentId, onParent.at(-1) as Rung, async (topId, taken) => {
    const [middle, top] = [await relatives?.chain(parentId), await relatives?.parent(topId)];
    if (!middle || !top) return NO_ANCESTOR;
    const from = taken ?? (await parentHeightBy(link as ParentLink, milestones.at(-1) as Milestone, checkpoint));
    return climb(middle, top, from, ['submitted'], { relatives });
  });
  return { height, checkpoint, rungs: [committed, made, ...onParent, ...higher] };
}

export type LadderReader = (
  chain: Chain,
  parent: Parent | undefined,
  height: number,
  around?: Surroundings,
) => Promise<Ladder>;

/**
 * Committed, checkpointed, submitted, parent-final, and the last three again for each further level of
 * a tree. It rejects only if the block itself is not proven.
 */
export const readLadder: LadderReader = (chain, parent, height, around) =>
  climb(chain, parent, height, ['submitted'], around);

/** The same for the checkpoint at `height`, with all three of the relayer's steps. */
export const readCheckpointLadder: LadderReader = (chain, parent, height, around) =>
  climb(chain, parent, height, ['submitted', 'recorded', 'executed'], around);

/** The newest subnet block that a checkpoint covers in `side`, a state of the parent that `final` shows to be final. */
export async function finalAsOf(
  link: ParentLink,
  side: ParentLink['onParent'],
  final: Reading<number>,
): Promise<Reading<number>> {
  const checkpoint = Math.min(side.value.submitted, link.subnet.value.checkpointed);
  const held = checkpoint ? [await heldOrDoubted(link, checkpoint, side.value.height)] : [];
  // An equal app hash ties the chains by itself, also where the parent's newest state is unproven.
  const tied = checkpoint && link.onParent.verdict !== 'verified' ? link.subnet : link.onParent;
  return derive(checkpoint, [tied, side, ...held, final]);
}

/** The newest subnet block that is parent-final, or zero. */
export async function parentFinalOf(link: ParentLink): Promise<Reading<number>> {
  const { final, side } = await finalSide(link);
  return finalAsOf(link, side, final);
}

export const readParentFinalHeight = async (chain: Chain, parent: Parent): Promise<Reading<number>> =>
  parentFinalOf(await readLink(chain, parent));

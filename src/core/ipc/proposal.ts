/**
 * Which parent block a Fendermint validator would propose as final next (`finality/null.rs` and
 * `sync/syncer.rs` of `fendermint/vm/topdown`). A proposal also needs a quorum of gossiped votes,
 * which can only hold it back further.
 */

/** They are each node's own, and are in no state. */
export interface ProposalSettings {
  /** `chain_head_delay`: how far a node stays behind the parent's head. */
  readonly headDelay: number;
  /** `proposal_delay`: how much further a proposal stays behind. */
  readonly proposalDelay: number;
  /** `max_proposal_range`: the most parent heights that one proposal covers. */
  readonly maxRange: number;
  /** `max_cache_blocks`: a node stops fetching once it holds more. */
  readonly maxCache: number;
}

/** Fendermint's defaults. It has none for the head delay. */
export const DEFAULT_PROPOSAL_SETTINGS: ProposalSettings = {
  headDelay: 10,
  proposalDelay: 2,
  maxRange: 100,
  maxCache: 500,
};

export interface ParentView {
  /** The parent height that is final in the subnet. It is never a null round. */
  readonly committed: number;
  readonly head: number;
  /** It is asked only about heights above `committed`, up to `reachOf`. */
  readonly isNullRound: (height: number) => boolean;
}

export type Proposal =
  | { readonly height: number; readonly limit: 'head' | 'range' | 'cache' }
  | {
      readonly height?: undefined;
      readonly reason: 'head-delay' | 'proposal-delay' | 'null-rounds';
      /** No later parent block can help: the settings must change. */
      readonly deadlock: boolean;
    };

/** The highest parent height that a proposal can depend on, and what sets it. */
export function reachOf(
  committed: number,
  head: number,
  settings: ProposalSettings,
): { height: number; limit: 'head' | 'range' | 'cache' } {
  // The cache keeps the committed block, and takes one more block while it is not yet over its size.
  const [seen, range, cache] = [
    head - settings.headDelay,
    committed + settings.maxRange,
    committed + settings.maxCache,
  ];
  const height = Math.min(seen, range, cache);
  return { height, limit: height === range ? 'range' : height === cache ? 'cache' : 'head' };
}

export function nextProposal({ committed, head, isNullRound }: ParentView, settings: ProposalSettings): Proposal {
  const lastBlockUpTo = (from: number): number => {
    let height = from;
    while (height > committed && isNullRound(height)) height--;
    return height;
  };
  const reach = reachOf(committed, head, settings);
  const deadlock = reach.limit !== 'head';
  if (reach.height <= committed && !deadlock) return { reason: 'head-delay', deadlock };
  const height = lastBlockUpTo(lastBlockUpTo(reach.height) - settings.proposalDelay);
  if (height > committed) return { height, limit: reach.limit };
  return { reason: reach.height - settings.proposalDelay > committed ? 'null-rounds' : 'proposal-delay', deadlock };
}

export function describeProposal(proposal: Proposal, settings: ProposalSettings): string {
  if (proposal.height !== undefined) {
    const bound = {
      head: 'the newest that the delays allow',
      range: `as far as the maximum range of ${settings.maxRange} reaches`,
      cache: `as far as a cache of ${settings.maxCache} blocks reaches`,
    }[proposal.limit];
    return `Parent block ${proposal.height} can be proposed next: ${bound}.`;
  }
  const cause = {
    'head-delay': `no new parent block is ${settings.headDelay} behind the head yet`,
    'proposal-delay': `every new parent block in reach is within the proposal delay of ${settings.proposalDelay}`,
    'null-rounds': 'once the proposal delay is taken off, only null rounds are in reach',
  }[proposal.reason];
  return proposal.deadlock
    ? `Nothing can be proposed: ${cause}. Waiting will not help: the validators must raise their range or cache size.`
    : `The next proposal waits for the parent to grow: ${cause}.`;
}

/** One step that the chain really took. */
export interface SeenStep {
  /** The parent heights that it covered. */
  readonly size: number;
  /** How far the block that it took lay behind the parent's head then. */
  readonly lag: number;
}

/**
 * The settings that recent steps imply, where none is given. Steps that keep pace with the parent show
 * the sum of both delays. Steps that gain on it are as long as the range allows.
 */
export function learnSettings(
  steps: readonly SeenStep[],
  given: Partial<ProposalSettings> = {},
): { settings: ProposalSettings; learnt: Partial<ProposalSettings> } {
  const defaults = DEFAULT_PROPOSAL_SETTINGS;
  const learnt: { -readonly [Key in keyof ProposalSettings]?: number } = {};
  const gains = steps.slice(1).map(({ lag }, i) => (steps[i] as SeenStep).lag - lag);
  const delay = Math.min(...steps.map(({ lag }) => lag));
  const room = delay - (given.headDelay ?? 0);
  if (given.proposalDelay === undefined && room >= 0 && room < defaults.proposalDelay) learnt.proposalDelay = room;
  const proposalDelay = given.proposalDelay ?? learnt.proposalDelay ?? defaults.proposalDelay;
  const gaining = gains.filter((gain) => gain > 2).length;
  // While it catches up, its lag is only a bound on the delays.
  const headDelay = Math.max(0, delay - proposalDelay);
  if (given.headDelay === undefined && ((gains.length && !gaining) || headDelay < defaults.headDelay))
    learnt.headDelay = headDelay;
  const longest = Math.max(...steps.map(({ size }) => size));
  const reach = longest + proposalDelay;
  const capped = gaining > 1 && steps.filter(({ size }) => size === longest).length > 1;
  if (given.maxRange === undefined && (capped || reach > defaults.maxRange)) learnt.maxRange = reach;
  if (given.maxCache === undefined && reach > defaults.maxCache) learnt.maxCache = reach;
  return { settings: { ...defaults, ...learnt, ...given }, learnt };
}

/** Where the model and the chain disagree. `seen` is what the check of top-down finality found. */
export function disagreement(
  proposal: Proposal,
  settings: ProposalSettings,
  steps: readonly SeenStep[],
  seen: 'stuck' | 'moving' | undefined,
): string | undefined {
  const lead = 'The model disagrees with the chain';
  if (seen === 'stuck' && proposal.height !== undefined)
    return `${lead}: by these settings parent block ${proposal.height} could be proposed, but top-down finality stands still. The validators have other settings, or one of the causes above holds them up.`;
  if (seen === 'stuck' && proposal.height === undefined && !proposal.deadlock)
    return `${lead}: by these settings the validators only wait for the parent, but top-down finality has stood still for longer than that explains.`;
  if (seen === 'moving' && proposal.height === undefined && proposal.deadlock)
    return `${lead}: by these settings nothing could ever be proposed, but top-down finality is moving.`;
  const delay = Math.min(...steps.map(({ lag }) => lag));
  // A lag is worked out from times, and may be one off.
  if (settings.headDelay + settings.proposalDelay > delay + 1)
    return `${lead}: these delays add up to ${settings.headDelay + settings.proposalDelay}, but the validators took a block that was about ${delay} behind the head.`;
  const size = Math.max(...steps.map((step) => step.size));
  if (size > Math.min(settings.maxRange, settings.maxCache))
    return `${lead}: one recent step covered ${size} parent heights, which is more than these settings allow.`;
  return undefined;
}

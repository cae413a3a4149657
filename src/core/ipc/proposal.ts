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
  const outlook = proposal.deadlock
    ? ' Waiting will not help: the validators must raise their range or cache size.'
    : '';
  return `Nothing can be proposed: ${cause}.${outlook}`;
}

import { settle } from '../../../../core/verdict.ts';
import type { LightNode } from '../../light-node.ts';
import { openVote } from '../records/fendermint.ts';
import { type Tally, VoteTally, voterOf } from '../records/tally.ts';
import type { Gossip } from './gossip.ts';
import { trackEntries } from './housekeeping.ts';

declare module '../../../platform/events.ts' {
  interface EventMap {
    /** A validator's vote that the parent's block `height` is final was checked and counted. */
    'vote.counted': { validator: string; height: number };
    /** The highest parent block with a quorum of votes has risen. */
    'vote.quorum': { height: number; hash: string; power: string };
    'vote.double': { validator: string; height: number };
  }
}

/** Counting goes over every validator's votes, so it is not done for each one. */
const COUNT_EVERY_MS = 250;

export const votesTopic = (subnet: string): string => `/sextant/1/votes/${subnet}`;

export interface VoteWatch {
  /** The count so far, and the block whose verified validators it goes by. It stays one object until there is news. */
  read(): { readonly tally: Tally; readonly validatorsAt: number };
  stop(): void;
}

/** Tallies the votes that bridges pass on. `subnet` must be the id that `node`'s own state proves. */
export function watchVotes(gossip: Gossip, node: LightNode, subnet: string): VoteWatch {
  const tally = new VoteTally(subnet);
  const stopped = new AbortController();
  trackEntries('Finality votes', () => tally.size, stopped.signal);
  let validatorsAt = 0;
  let quorumHeight = 0;
  let lastRead: ReturnType<VoteWatch['read']> | undefined;
  let counting: ReturnType<typeof setTimeout> | undefined;

  function announceQuorum(): void {
    counting = undefined;
    const { quorum } = tally.report();
    if (!quorum || quorum.height <= quorumHeight) return;
    const { height, hash, support } = quorum;
    quorumHeight = height;
    const message = `A quorum of validators holds parent block ${height} to be final.`;
    node.events.emit('vote.quorum', 'debug', message, { height, hash, power: String(support) });
  }

  async function updateValidators(): Promise<void> {
    const height = node.status().tip?.height ?? 0;
    if (height <= validatorsAt) return;
    const block = await settle(node.lightBlock(height));
    if (block.verdict !== 'verified' || height <= validatorsAt) return;
    tally.setValidators(block.value.validators);
    validatorsAt = height;
    if (lastRead?.tally.candidates.length) lastRead = undefined;
  }

  const topic = gossip.join(votesTopic(subnet), async (data) => {
    const vote = await openVote(data);
    await updateValidators();
    const outcome = tally.add(vote);
    lastRead = undefined;
    const { height } = vote;
    const validator = voterOf(vote);
    if (outcome === 'counted') {
      const message = `Validator ${validator} holds parent block ${height} to be final.`;
      node.events.emit('vote.counted', 'debug', message, { validator, height });
      counting ??= setTimeout(announceQuorum, COUNT_EVERY_MS);
    } else if (outcome === 'double-vote') {
      const message = `Validator ${validator} voted for two different parent blocks at height ${height}.`;
      node.events.emit('vote.double', 'warn', message, { validator, height });
    }
    // A vote of no validator may be honest: the sender's set can be a block older or newer.
    return outcome === 'counted' || outcome === 'double-vote';
  });
  const unsubscribe = node.events.on('sync.tip', () => void updateValidators());
  void updateValidators();

  return {
    read: () => (lastRead ??= { tally: tally.report(), validatorsAt }),
    stop() {
      stopped.abort();
      clearTimeout(counting);
      unsubscribe();
      topic.leave();
    },
  };
}

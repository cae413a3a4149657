import { equalBytes } from '../../core/bytes.ts';
import type { Validator } from '../../core/cometbft/types.ts';
import { formatSubnetId, parseSubnetId } from '../../core/ipc/subnet-id.ts';
import { openVote } from '../../node/client/p2p/records/fendermint.ts';
import type { Gossip } from '../../node/client/p2p/swarm/gossip.ts';
import { votesTopic } from '../../node/client/p2p/swarm/votes.ts';
import { votingTopic } from './topics.ts';

export interface VoteRelay {
  /** Sextant's own gossip. */
  readonly pages: Gossip;
  /** Those of every chain that the bridge serves. */
  validators(): readonly Validator[];
}

/** Passes a subnet's votes from Fendermint's swarm on to pages, in the envelopes that the validators signed. */
export function relayVotes(swarm: Gossip, network: string, subnet: string, { pages, validators }: VoteRelay): void {
  async function isVote(data: Uint8Array): Promise<boolean> {
    const vote = await openVote(data);
    return vote.subnet === subnet && validators().some(({ key }) => equalBytes(key.bytes, vote.key.bytes));
  }

  const outlet = pages.join(votesTopic(subnet), isVote);
  // A node spells the subnet with the address prefix of its own settings.
  for (const prefix of ['f', 't'] as const) {
    swarm.join(votingTopic(network, formatSubnetId(parseSubnetId(subnet), prefix)), async (data) => {
      if (!(await isVote(data))) return false;
      await outlet.publish(data);
      return true;
    });
  }
}

import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Step } from '../../../core/verdict.ts';
import { readSubnet } from '../../../node/facade/finality.ts';
import type { PeerNetwork } from '../../../node/facade/peers.ts';
import { once, type VoteWatch, watchVotes } from '../../../node/facade/peers.ts';
import type { Session } from '../../session/session.ts';

export interface SessionVotes {
  readonly watch: VoteWatch;
  /** How the subnet's id, which every counted vote must name, was proven. */
  readonly why: readonly Step[];
}

const watches = new WeakMap<Session, () => Promise<SessionVotes>>();

async function start({ chain, signal }: Session, network: PeerNetwork): Promise<SessionVotes> {
  // A validator's key can serve in several subnets, so an id from a link would not do.
  const { value, why } = await readSubnet(chain);
  const { gossip } = await network.swarm();
  signal.throwIfAborted();
  const watch = watchVotes(gossip, chain, formatSubnetId(value.id));
  signal.addEventListener('abort', watch.stop);
  return { watch, why };
}

/** The tally goes on for the rest of the session, so that it is not lost between views. */
export function votesOf(session: Session, network: PeerNetwork): Promise<SessionVotes> {
  const votes = watches.get(session) ?? once(() => start(session, network));
  watches.set(session, votes);
  return votes();
}

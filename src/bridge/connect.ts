import './runtime.ts';
import type { TrustRoot } from '../node/client/chain.ts';
import { type PeerNetwork, startNetwork } from '../node/client/p2p/network.ts';
import type { Source } from '../node/client/sources/source.ts';
import type { EventBus } from '../node/platform/events.ts';

/** Dials each `--peer`, and serves nothing. */
export const connectPeers = (peers: readonly string[], events?: EventBus): Promise<PeerNetwork> =>
  startNetwork({ peers, events, uploadLimit: 0 });

/** A source for each of them, on the chain with that trust root or id. A failed dial shows when it is asked. */
export function peerSources(network: PeerNetwork, chain: TrustRoot | string, alone = true): Source[] {
  const sources: Source[] = [];
  network.supply(chain, { add: (source) => void sources.push(source), remove: () => {} }, undefined, alone);
  return [...sources];
}

import './runtime.ts';
import type { TrustRoot } from '../node/client/chain.ts';
import { startNetwork } from '../node/client/p2p/network.ts';
import type { Source } from '../node/client/sources/source.ts';
import type { EventBus } from '../node/platform/events.ts';

export interface PeerSources {
  readonly sources: readonly Source[];
  close(): Promise<void>;
}

/** A source for each `--peer`, on the chain with that trust root or id. A failed dial shows when it is asked. */
export async function connectPeers(
  peers: readonly string[],
  chain: TrustRoot | string,
  events?: EventBus,
  alone = true,
): Promise<PeerSources> {
  const network = await startNetwork({ peers, events, uploadLimit: 0 });
  const sources: Source[] = [];
  network.supply(chain, { add: (source) => void sources.push(source), remove: () => {} }, undefined, alone);
  return { sources: [...sources], close: () => network.close() };
}

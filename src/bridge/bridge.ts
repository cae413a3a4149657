import './runtime.ts';
import { isIPv6 } from 'node:net';
import { EventBus } from '../node/events.ts';
import { startNetwork } from '../node/p2p/network.ts';
import type { Source } from '../node/sources/source.ts';
import { groupByChain, ServedChain } from './served-chain.ts';

export interface BridgeOptions {
  /** Sources that serve the same chain stand in for each other. */
  readonly chains: readonly Source[];
  readonly host?: string;
  readonly port?: number;
  /** How often a source is asked for its tip, and so how stale the tip that clients get may be. */
  readonly pollMs?: number;
  readonly events?: EventBus;
}

export interface Bridge {
  /** WebSocket first. */
  readonly addresses: readonly string[];
  close(): Promise<void>;
}

export async function startBridge(options: BridgeOptions): Promise<Bridge> {
  const { host = '127.0.0.1', port = 0, pollMs = 500, events = new EventBus() } = options;
  const closing = new AbortController();
  const groups = await groupByChain(options.chains);
  const network = await startNetwork({
    peers: [],
    events,
    config: {
      addresses: { listen: [`/${isIPv6(host) ? 'ip6' : 'ip4'}/${host}/tcp/${port}/ws`] },
      connectionManager: { inboundConnectionThreshold: 200, maxIncomingPendingConnections: 256 },
    },
  });
  for (const [id, sources] of groups) {
    const chain = new ServedChain(id, sources, pollMs, events, closing.signal);
    network.responder.serve(id, chain.upstream.get);
    void chain.follow(async (height) => {
      for (const link of network.peers.all()) {
        if (link.follows.has(id)) link.notify({ type: 'head', chain: id, height });
      }
    });
  }
  network.peers.greetAll();
  return {
    addresses: network.host.libp2p.getMultiaddrs().map(String),
    async close() {
      closing.abort();
      await network.close();
    },
  };
}

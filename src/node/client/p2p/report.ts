import { transportOf } from './addresses.ts';
import type { PeerNetwork } from './network.ts';
import type { DialFailure } from './peers.ts';
import type { Provider } from './records/provider-cache.ts';
import type { Ban } from './reputation.ts';
import type { TopicReport } from './swarm/gossip.ts';
import type { Swarm } from './swarm/swarm.ts';

export interface PeerReport {
  readonly peer: string;
  readonly transport: string;
  readonly address: string;
  readonly origin: 'given' | 'found' | 'inbound';
  readonly chains: readonly string[];
  readonly latencyMs: number | undefined;
  /** Of the request protocol. Gossip and libp2p's own traffic are not counted. */
  readonly bytesIn: number;
  readonly bytesOut: number;
  readonly score: number;
}

export interface ProviderReport extends Provider {
  readonly subnet: string;
  readonly connected: boolean;
}

export interface NetworkReport {
  readonly addresses: readonly string[];
  readonly bytesServed: number;
  readonly peers: readonly PeerReport[];
  readonly dialFailures: readonly DialFailure[];
  readonly bans: readonly Ban[];
  readonly topics: readonly TopicReport[];
  /** Those of the chains that this node follows come first. */
  readonly providers: readonly ProviderReport[];
}

/** What the network is doing now, as plain data. */
export function reportOn(network: PeerNetwork, swarm?: Swarm): NetworkReport {
  const { peers } = network;
  const cache = swarm?.discovery.providers;
  const subnets = cache?.subnets().sort((a, b) => Number(cache.isPinned(b)) - Number(cache.isPinned(a))) ?? [];
  return {
    addresses: network.addresses(),
    bytesServed: network.responder.bytesServed,
    peers: peers.all().map(({ peer, connection, outbound, chains = [], latencyMs, bytesIn, bytesOut }) => ({
      peer,
      transport: transportOf(connection.remoteAddr) ?? 'unknown',
      address: connection.remoteAddr.toString(),
      origin: network.isNamed(peer) ? 'given' : outbound ? 'found' : 'inbound',
      chains,
      latencyMs,
      bytesIn,
      bytesOut,
      score: peers.reputation.score(peer),
    })),
    dialFailures: peers.dialFailures(),
    bans: peers.reputation.bans(),
    topics: swarm?.gossip.report() ?? [],
    providers: subnets.flatMap((subnet) =>
      (cache?.providersOf(subnet) ?? []).map((provider) => ({
        ...provider,
        subnet,
        connected: peers.get(provider.peer) !== undefined,
      })),
    ),
  };
}

/** All of the network that can wait until the first header is verified: gossip, discovery and serving. */
import { identify, identifyPush } from '@libp2p/identify';
import { ping } from '@libp2p/ping';
import { multiaddr } from '@multiformats/multiaddr';
import { CID } from 'multiformats/cid';
import { unavailable } from '../../../../core/verdict.ts';
import type { LightNode } from '../../light-node.ts';
import { answerPath } from '../../sources/paths.ts';
import type { Getter, Params, Reply, RequestKind, Source } from '../../sources/source.ts';
import type { ChainPeers } from '../chain-peers.ts';
import type { Host } from '../host.ts';
import type { PeerNetwork } from '../network.ts';
import { Discovery } from './discovery.ts';
import { type Gossip, SEXTANT_GOSSIP, startGossip } from './gossip.ts';
import { headCheck, headsTopic } from './head-gossip.ts';
import { forgetLostPeers, trackEntries } from './housekeeping.ts';
import { KADEMLIA, type Kademlia, startKademlia } from './kademlia.ts';

const FLOOD_PENALTY = 1;

export interface Swarm {
  readonly gossip: Gossip;
  readonly kademlia: Kademlia;
  readonly discovery: Discovery;
  /** Follows and serves a chain whose id is verified. Returns the function that stops both. */
  join(chain: string, node: LightNode, peers: ChainPeers): () => void;
}

/** Adds the one-round-trip path to a source of single blocks. */
function withPaths(source: Source): Getter {
  return async <K extends RequestKind>(kind: K, params: Params<K>, signal?: AbortSignal) => {
    if (kind !== 'statePath') return source.get(kind, params, signal);
    const path = params as Params<'statePath'>;
    const getBlock = (cid: CID): Promise<Uint8Array> => source.get('ipld', { cid: cid.bytes }, signal);
    const blocks = await answerPath(getBlock, CID.decode(path.root), path);
    if (!blocks.length) throw unavailable('ipld-block-missing', 'It does not hold that state.');
    return blocks as Reply<K>;
  };
}

/** Starts the services by which libp2p's peers learn what each other speak. */
export async function startIdentify(
  host: Host,
  runOnConnectionOpen = true,
): Promise<ReturnType<ReturnType<typeof identify>>> {
  await host.install('ping', ping());
  await host.install('identifyPush', identifyPush({ debounce: 100, timeout: 20_000 }));
  return host.install('identify', identify({ timeout: 20_000, runOnConnectionOpen }));
}

export async function startSwarm(network: PeerNetwork, server: boolean): Promise<Swarm> {
  const { host, peers, events, responder } = network;
  const identifier = await startIdentify(host);
  const gossip = await startGossip(
    host,
    events,
    {
      isBanned: (peer) => peers.reputation.banOf(peer) !== undefined,
      onRefuted: (peer, failure) => network.condemn(peer, failure.message),
      onFlood: (peer) => peers.penalise(peer, FLOOD_PENALTY, 'It flooded this node with gossip.'),
    },
    SEXTANT_GOSSIP,
  );
  const kademlia = await startKademlia(host, KADEMLIA, server);
  if (!server && 'RTCPeerConnection' in globalThis) {
    await network.transports.betweenBrowsers();
    await host.components.transportManager.listen([multiaddr('/p2p-circuit'), multiaddr('/webrtc')]);
  }
  const discovery = new Discovery(network, gossip, kademlia, server);
  forgetLostPeers(network);
  trackEntries('Peer scores and bans', () => peers.reputation.size, network.closing);
  trackEntries('Requests to peers', () => peers.all().reduce((sum, link) => sum + link.pending, 0), network.closing);
  trackEntries('Gossip senders and bad messages', () => gossip.size, network.closing);
  trackEntries('Providers', () => discovery.size, network.closing);
  // The services above hear of a peer when it is identified, which earlier connections have missed.
  for (const connection of host.libp2p.getConnections()) identifier.identify(connection).catch(() => {});

  function join(chain: string, node: LightNode, chainPeers: ChainPeers): () => void {
    const verified = node.asSource();
    const tip = (): number => node.status().tip?.height ?? 0;
    const heads = gossip.join(
      headsTopic(chain),
      headCheck({
        chain,
        tip,
        checker: async () => node.checker,
        validators: (height) => verified.get('validators', { height: Math.min(height, tip() + 1) }),
        // The node checks the header for itself, and holds it against that peer if it is false.
        onHead: (sender, signed) => chainPeers.announce(sender, signed.header.height, signed),
      }),
    );
    const stops = [
      heads.leave,
      responder.serve(chain, withPaths(verified)),
      discovery.want(chain),
      node.events.on('sync.tip', ({ data }) => peers.announce(chain, data.height)),
    ];
    peers.greetAll();
    return () => {
      for (const stop of stops) stop();
      peers.greetAll();
      discovery.wake();
    };
  }

  return { gossip, kademlia, discovery, join };
}

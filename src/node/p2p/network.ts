import { InputError } from '../../core/verdict.ts';
import type { Chain, TrustRoot } from '../chain.ts';
import { EventBus } from '../events.ts';
import type { Source } from '../sources/source.ts';
import type { NodeStatus } from '../status.ts';
import { dialPolicy, parsePeerAddress } from './addresses.ts';
import { type BootstrapPeer, bootstrapPeers } from './bootstrap.ts';
import { ChainFinder } from './chain-finder.ts';
import { ChainPeers, type SourceSet } from './chain-peers.ts';
import { createHost, type Host, type HostOptions } from './host.ts';
import { Peers } from './peers.ts';
import { Reputation } from './reputation.ts';
import { Responder } from './responder.ts';

const MAX_NAMED_PEERS = 32;

/** What the network needs of a light node. */
export interface NetworkNode extends Chain {
  readonly sources: SourceSet;
  status(): NodeStatus;
  /** Gives only what the node has verified. */
  asSource(): Source;
}

export interface NetworkOptions {
  /** Multiaddrs to stay connected to. */
  readonly peers: readonly string[];
  readonly events?: EventBus;
  readonly config?: HostOptions['config'];
}

/** One libp2p node, shared by all the chains that a page, a command or a bridge deals with. */
export class Network {
  readonly host: Host;
  readonly peers: Peers;
  readonly responder: Responder;
  readonly #bootstrap: readonly BootstrapPeer[];
  readonly #chains = new Set<ChainPeers>();
  readonly #closing = new AbortController();

  constructor(host: Host, peers: Peers, responder: Responder, addresses: Parameters<typeof dialPolicy>[0]) {
    this.host = host;
    this.peers = peers;
    this.responder = responder;
    this.#bootstrap = bootstrapPeers(addresses, peers, this.#closing.signal);
  }

  /** Keeps `sources` supplied with the peers of the chain that holds `trust`. */
  supply(trust: TrustRoot, sources: SourceSet, chainId: () => string | undefined = () => undefined): ChainPeers {
    const chain: ChainPeers = new ChainPeers({
      peers: this.peers,
      bootstrap: this.#bootstrap,
      finder: new ChainFinder(trust, chainId),
      otherFinders: () => [...this.#chains].filter((other) => other !== chain).map(({ finder }) => finder),
      sources,
    });
    this.#chains.add(chain);
    return chain;
  }

  /** Makes the peers sources of `node`. Returns the function that undoes it. */
  attach(node: NetworkNode): () => void {
    const chain = this.supply(node.trust, node.sources, () => node.status().chainId);
    return () => {
      this.#chains.delete(chain);
      chain.close();
    };
  }

  async close(): Promise<void> {
    this.#closing.abort();
    for (const link of this.peers.all()) link.close('this node is closing');
    await this.host.libp2p.stop();
  }
}

/** Starts libp2p and begins to dial. It does not wait for any peer. */
export async function startNetwork({
  peers: given,
  events = new EventBus(),
  config,
}: NetworkOptions): Promise<Network> {
  if (given.length > MAX_NAMED_PEERS) throw new InputError(`At most ${MAX_NAMED_PEERS} peers may be given.`);
  const addresses = given.map(parsePeerAddress);
  const reputation = new Reputation();
  const responder = new Responder(events);
  const host = await createHost({
    mayDial: dialPolicy(addresses),
    isBanned: (peer) => reputation.banOf(peer) !== undefined,
    config,
  });
  const peers = new Peers({ host, events, reputation, responder, prepare: async () => {} });
  await peers.start();
  return new Network(host, peers, responder, addresses);
}

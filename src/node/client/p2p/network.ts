import type { Multiaddr } from '@multiformats/multiaddr';
import type { CID } from 'multiformats/cid';
import { InputError, messageOf } from '../../../core/verdict.ts';
import { wallClock } from '../../platform/clock.ts';
import { EventBus } from '../../platform/events.ts';
import { pause } from '../../platform/timing.ts';
import type { TrustRoot } from '../chain.ts';
import type { LightNode } from '../light-node.ts';
import { dialPolicy, parsePeerAddress, transportOf } from './addresses.ts';
import { type BootstrapPeer, bootstrapPeers } from './bootstrap.ts';
import { ChainFinder } from './chain-finder.ts';
import { ChainPeers, type SourceList } from './chain-peers.ts';
import { createHost, type Host, type HostOptions } from './host.ts';
import { closeIdle } from './idle.ts';
import { once } from './pacing.ts';
import type { PeerLink } from './peer-link.ts';
import { Peers } from './peers.ts';
import { Reputation } from './reputation.ts';
import type { Blocks } from './resolve/blocks.ts';
import { Responder } from './responder.ts';
import type { Swarm } from './swarm/swarm.ts';
import { type IceServer, Transports } from './transports.ts';

/** Bytes a second that a tab gives to others, unless its user says otherwise. */
export const DEFAULT_UPLOAD_LIMIT = 256 * 1024;

const MAX_NAMED_PEERS = 32;
const MAX_CONNECTIONS = 48;
const SWEEP_MS = 15_000;
/** Lets the first verified header reach the screen before the rest of the network loads. */
const SWARM_DELAY_MS = 300;
const SWARM_RETRY_MS = 10_000;

export interface NetworkOptions {
  /** Multiaddrs to stay connected to. */
  readonly peers: readonly string[];
  readonly events?: EventBus;
  /** Bytes a second. Zero serves nothing, and `Infinity` has no limit. */
  readonly uploadLimit?: number;
  /** STUN and TURN servers for reaching other tabs. There are none by default. */
  readonly iceServers?: readonly IceServer[];
  /** Whether it is a Kademlia server, as a bridge is. */
  readonly server?: boolean;
  readonly config?: HostOptions['config'];
}

/** One libp2p node, shared by all the chains that a page, a command or a bridge deals with. */
export class PeerNetwork {
  readonly id: string;
  readonly host: Host;
  readonly events: EventBus;
  readonly peers: Peers;
  readonly responder: Responder;
  readonly transports: Transports;
  readonly mayDial: (address: Multiaddr) => boolean;
  /** Aborts when the network closes. */
  readonly closing: AbortSignal;
  /** Gossip and discovery. They start by themselves once an attached node has a verified tip. */
  readonly swarm: () => Promise<Swarm>;
  /** Helia, which loads when a file is shared or bitswap is needed. */
  readonly blocks: () => Promise<Blocks>;
  readonly #files = once(async () => (await import('./resolve/shared-files.ts')).startSharedFiles(this));
  #bootstrap: readonly BootstrapPeer[] = [];
  readonly #chains = new Map<ChainPeers, LightNode | undefined>();
  /** Refuted peers that are not banned yet, with the cause. */
  readonly #condemned = new Map<string, string>();
  readonly #closer = new AbortController();

  private constructor(host: Host, reputation: Reputation, given: readonly Multiaddr[], options: NetworkOptions) {
    const { events = new EventBus(), uploadLimit = DEFAULT_UPLOAD_LIMIT, server = false } = options;
    this.id = host.libp2p.peerId.toString();
    this.host = host;
    this.events = events;
    this.closing = this.#closer.signal;
    this.mayDial = dialPolicy(given);
    this.transports = new Transports(host, options.iceServers);
    this.responder = new Responder(events);
    this.responder.uploadLimit = uploadLimit;
    this.peers = new Peers({ host, events, reputation, responder: this.responder, transports: this.transports });
    this.swarm = once(async () => (await import('./swarm/swarm.ts')).startSwarm(this, server));
    this.blocks = once(async () => (await import('./resolve/blocks.ts')).startBlocks(this));
  }

  static async start(options: NetworkOptions): Promise<PeerNetwork> {
    if (options.peers.length > MAX_NAMED_PEERS) throw new InputError(`At most ${MAX_NAMED_PEERS} peers may be given.`);
    const given = options.peers.map(parsePeerAddress);
    const reputation = new Reputation();
    const host = await createHost({
      mayDial: dialPolicy(given),
      isBanned: (peer) => reputation.banOf(peer) !== undefined,
      config: { connectionManager: { maxConnections: MAX_CONNECTIONS }, ...options.config },
    });
    const network = new PeerNetwork(host, reputation, given, options);
    await network.peers.start();
    network.#bootstrap = bootstrapPeers(given, network.peers, network.closing);
    void network.#sweep();
    return network;
  }

  /** Whether the user gave this peer, as opposed to its having been found. */
  isNamed(peer: string): boolean {
    return this.#bootstrap.some((named) => named.peer === peer);
  }

  /** The first of the peers that the user gave to be connected. */
  namedLink(): Promise<PeerLink> {
    return Promise.any(this.#bootstrap.map((named) => named.link()));
  }

  /** Where other peers can dial this one. A tab has an address once a bridge relays for it. */
  addresses(): string[] {
    const addresses = this.host.libp2p.getMultiaddrs().filter((address) => transportOf(address) !== 'relay');
    return addresses.map(String);
  }

  setUploadLimit(bytesPerSecond: number): void {
    this.responder.uploadLimit = bytesPerSecond;
    this.peers.greetAll();
  }

  /** Keeps `sources` supplied with the peers of a chain, given by its trust root or its id, until `close`. */
  supply(wanted: TrustRoot | string, sources: SourceList, node?: LightNode, alone = true): ChainPeers {
    const chain: ChainPeers = new ChainPeers({
      network: this,
      bootstrap: this.#bootstrap,
      finder: new ChainFinder(wanted, () => node?.status().chainId, alone),
      sources,
      onClose: () => this.#chains.delete(chain),
    });
    this.#chains.set(chain, node);
    return chain;
  }

  /** Makes the peers sources of `node`, and serves them what it verifies. Returns the function that undoes it. */
  attach(node: LightNode, alone = true): () => void {
    const chain = this.supply(node.trust, node.sources, node, alone);
    const detached = new AbortController();
    let joining: Promise<void> | undefined;
    const onStatus = (): void => {
      if (this.#condemned.size) this.#banCondemned();
      const chainId = joining ? undefined : node.status().chainId;
      if (chainId) joining = this.#join(chainId, node, chain, AbortSignal.any([detached.signal, this.closing]));
    };
    const unwatch = node.watchStatus(onStatus);
    onStatus();
    return () => {
      unwatch();
      detached.abort();
      chain.close();
    };
  }

  /**
   * Bans a peer that was refuted. One that the user named is kept for as long as nothing else serves
   * its chains: all that it gives is checked anyway, and the page could then not even show the lie.
   */
  condemn(peer: string, cause: string): void {
    if (!this.#condemned.has(peer)) this.#condemned.set(peer, cause);
    this.#banCondemned();
  }

  /** The block that `cid` names, from the providers of the subnet with the chain id `subnet`. */
  async resolve(cid: CID, subnet: string, signal?: AbortSignal): Promise<Uint8Array> {
    return (await import('./resolve/resolve.ts')).resolveBlock(this, cid, subnet, signal);
  }

  /** Offers a file to other peers while this node runs, and gives its CID. */
  async share(bytes: Uint8Array): Promise<string> {
    return (await this.#files()).share(bytes);
  }

  async fetchShared(cid: string, signal?: AbortSignal): Promise<Uint8Array> {
    return (await this.#files()).fetch(cid, signal);
  }

  async close(): Promise<void> {
    this.#closer.abort();
    this.peers.close();
    await this.host.stop();
  }

  async #join(chainId: string, node: LightNode, chain: ChainPeers, signal: AbortSignal): Promise<void> {
    chain.refresh();
    for (await pause(SWARM_DELAY_MS, signal); !signal.aborted; await pause(SWARM_RETRY_MS, signal)) {
      try {
        const swarm = await this.swarm();
        if (!signal.aborted) signal.addEventListener('abort', swarm.join(chainId, node, chain));
        return;
      } catch (error) {
        if (signal.aborted) return;
        const data = { part: 'discovery', cause: messageOf(error) };
        this.events.emit('network.failed', 'warn', `Gossip and discovery could not start: ${data.cause}`, data);
      }
    }
  }

  #banCondemned(): void {
    for (const [peer, cause] of this.#condemned) {
      const needed = [...this.#chains].some(([chain, node]) => {
        const name = chain.namedSource(peer)?.name;
        if (!name || !chain.isServedBy(peer)) return false;
        return !node?.status().sources.some((source) => source.name !== name && source.state === 'ok');
      });
      if (needed) continue;
      this.#condemned.delete(peer);
      this.peers.ban(peer, cause);
    }
  }

  async #sweep(): Promise<void> {
    for (await pause(SWEEP_MS, this.closing); !this.closing.aborted; await pause(SWEEP_MS, this.closing)) {
      closeIdle(this, wallClock());
    }
  }
}

/** Starts libp2p and begins to dial. It does not wait for any peer. */
export const startNetwork = (options: NetworkOptions): Promise<PeerNetwork> => PeerNetwork.start(options);

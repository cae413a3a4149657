import type { SignedHeader } from '../../../core/cometbft/types.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Source } from '../sources/source.ts';
import type { BootstrapPeer } from './bootstrap.ts';
import type { ChainFinder } from './chain-finder.ts';
import type { PeerNetwork } from './network.ts';
import type { PeerLink } from './peer-link.ts';
import { PeerSource } from './peer-source.ts';

/** Beyond the peers that the user named. Each source is also a witness, which costs a request a block. */
const MAX_FOUND_SOURCES = 6;

export interface SourceList {
  add(source: Source): void;
  remove(source: Source): void;
}

interface ChainPeersOptions {
  readonly network: PeerNetwork;
  readonly bootstrap: readonly BootstrapPeer[];
  readonly finder: ChainFinder;
  readonly sources: SourceList;
  onClose(): void;
}

/** Keeps a source for each peer of one chain: always for a named peer, and while connected for any other. */
export class ChainPeers {
  readonly finder: ChainFinder;
  readonly #options: ChainPeersOptions;
  readonly #named = new Map<BootstrapPeer, PeerSource>();
  readonly #found = new Map<string, PeerSource>();
  readonly #stopListening: () => void;

  constructor(options: ChainPeersOptions) {
    const { network, bootstrap, finder, sources } = options;
    this.#options = options;
    this.finder = finder;
    for (const named of bootstrap) {
      const source = new PeerSource(named.name, network, async () => finder.route(await named.link()));
      this.#named.set(named, source);
      sources.add(source);
    }
    this.#stopListening = network.peers.listen({
      onHello: () => this.refresh(),
      onClose: () => this.refresh(),
      onHead: (link, chain, height) => {
        if (chain === finder.chainId) this.announce(link.peer, height);
      },
    });
  }

  namedSource(peer: string): PeerSource | undefined {
    return [...this.#named].find(([bootstrap]) => bootstrap.peer === peer)?.[1];
  }

  isServedBy(peer: string): boolean {
    const { chainId } = this.finder;
    return !chainId || (this.#options.network.peers.get(peer)?.chains?.includes(chainId) ?? true);
  }

  announce(peer: string, height: number, signed?: SignedHeader): void {
    (this.namedSource(peer) ?? this.#found.get(peer))?.announce(height, signed);
  }

  /** Brings the sources in line with the peers that are connected now. */
  refresh(): void {
    const { network, sources, finder } = this.#options;
    const { peers } = network;
    const { chainId: chain } = finder;
    if (!chain) return;
    const wanted = (link: PeerLink | undefined): link is PeerLink =>
      Boolean(link?.chains?.includes(chain)) && !network.isNamed(link?.peer as string);
    for (const [peer, source] of this.#found) {
      if (wanted(peers.get(peer))) continue;
      this.#found.delete(peer);
      sources.remove(source);
    }
    for (const { peer } of peers.all().filter(wanted)) {
      if (this.#found.has(peer) || this.#found.size >= MAX_FOUND_SOURCES) continue;
      const source = new PeerSource(`/p2p/${peer}`, network, async () => {
        const link = peers.get(peer);
        if (!link) throw unavailable('source-unreachable', 'The peer is no longer connected.');
        return { link, chain, certain: true };
      });
      source.volunteer = true;
      this.#found.set(peer, source);
      sources.add(source);
    }
  }

  close(): void {
    this.#stopListening();
    this.#options.onClose();
    for (const source of [...this.#named.values(), ...this.#found.values()]) this.#options.sources.remove(source);
    this.#found.clear();
  }
}

import type { SignedHeader } from '../../core/cometbft/types.ts';
import { unavailable } from '../../core/verdict.ts';
import type { Source } from '../sources/source.ts';
import type { BootstrapPeer } from './bootstrap.ts';
import type { ChainFinder } from './chain-finder.ts';
import type { Link } from './link.ts';
import { PeerSource } from './peer-source.ts';
import type { Peers } from './peers.ts';

/** Beyond the peers that the user named. Each source is also a witness, which costs a request a block. */
const MAX_FOUND_SOURCES = 6;

export interface SourceSet {
  add(source: Source): void;
  remove(source: Source): void;
}

interface ChainPeersOptions {
  readonly peers: Peers;
  readonly bootstrap: readonly BootstrapPeer[];
  readonly finder: ChainFinder;
  readonly otherFinders: () => readonly ChainFinder[];
  readonly sources: SourceSet;
}

/** Keeps a source for each peer of one chain: always for a named peer, and while connected for any other. */
export class ChainPeers {
  readonly finder: ChainFinder;
  readonly #options: ChainPeersOptions;
  readonly #named = new Map<BootstrapPeer, PeerSource>();
  readonly #found = new Map<string, PeerSource>();
  readonly #stopListening: () => void;

  constructor(options: ChainPeersOptions) {
    const { peers, bootstrap, finder, otherFinders, sources } = options;
    this.#options = options;
    this.finder = finder;
    for (const named of bootstrap) {
      const source = new PeerSource(named.name, peers, async () => finder.route(await named.link(), otherFinders()));
      this.#named.set(named, source);
      sources.add(source);
    }
    this.#stopListening = peers.listen({
      onHello: () => this.refresh(),
      onClose: () => this.refresh(),
      onHead: (link, chain, height) => {
        if (chain === finder.chainId) this.announce(link.peer, height);
      },
    });
  }

  announce(peer: string, height: number, signed?: SignedHeader): void {
    const named = [...this.#named].find(([bootstrap]) => bootstrap.peer === peer)?.[1];
    (named ?? this.#found.get(peer))?.announce(height, signed);
  }

  /** Brings the sources in line with the peers that are connected now. */
  refresh(): void {
    const { peers, sources, finder } = this.#options;
    const { chainId: chain } = finder;
    if (!chain) return;
    const wanted = (link: Link | undefined): link is Link =>
      Boolean(link?.chains?.includes(chain)) && ![...this.#named.keys()].some(({ peer }) => peer === link?.peer);
    for (const [peer, source] of this.#found) {
      if (wanted(peers.get(peer))) continue;
      this.#found.delete(peer);
      sources.remove(source);
    }
    for (const { peer } of peers.all().filter(wanted)) {
      if (this.#found.has(peer) || this.#found.size >= MAX_FOUND_SOURCES) continue;
      const source = new PeerSource(`/p2p/${peer}`, peers, async () => {
        const link = peers.get(peer);
        if (!link) throw unavailable('peer-disconnected', 'The peer is no longer connected.');
        return { link, chain, certain: true };
      });
      this.#found.set(peer, source);
      sources.add(source);
    }
  }

  close(): void {
    this.#stopListening();
    for (const source of [...this.#named.values(), ...this.#found.values()]) this.#options.sources.remove(source);
    this.#found.clear();
  }
}

import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { LRUCache } from 'lru-cache';
import { unavailable } from '../../../../core/verdict.ts';
import { wallClock } from '../../../platform/clock.ts';
import { Flights } from '../../../platform/flights.ts';
import { Alarm, backOff } from '../../../platform/timing.ts';
import { peerOf, transportOf } from '../addresses.ts';
import type { PeerNetwork } from '../network.ts';
import type { PeerLink } from '../peer-link.ts';
import { type Provider, ProviderCache } from '../records/provider-cache.ts';
import { MAX_RECORD_ADDRESSES, openProviderRecord, sealProviderRecord } from '../records/provider-record.ts';
import type { Gossip, Topic } from './gossip.ts';
import { chainKey, KADEMLIA, type Kademlia } from './kademlia.ts';

export const PROVIDERS_TOPIC = '/sextant/1/providers';

/** How many peers of each chain a node wants to be connected to. */
const WANTED_PEERS = 4;
/** A tab that knows this many providers keeps quiet, so that gossip does not grow with the crowd. */
const ENOUGH_PROVIDERS = 16;
const ANNOUNCE_MS = 60_000;
/** Rounds come quickly after a change, while connections are still settling, and then slow down. */
const FIRST_ROUND_MS = 100;
const ROUND_MS = 5000;
const MAX_ADDRESSES_TRIED = 3;

interface Attempts {
  readonly count: number;
  readonly nextAt: number;
}

/** Tells others what this node serves, finds who else serves its chains, and dials a few of them. */
export class Discovery {
  readonly providers = new ProviderCache();
  readonly #network: PeerNetwork;
  readonly #kademlia: Kademlia;
  readonly #server: boolean;
  readonly #topic: Topic;
  readonly #searches = new Map<string, Attempts>();
  readonly #dials = new LRUCache<string, Attempts>({ max: 1024 });
  readonly #dialling = new Flights<PeerLink>();
  readonly #alarm = new Alarm();
  #quietRounds = 0;
  #announced = { record: '', at: 0, gossiped: true, stored: true };

  constructor(network: PeerNetwork, gossip: Gossip, kademlia: Kademlia, server: boolean) {
    this.#network = network;
    this.#kademlia = kademlia;
    this.#server = server;
    const { libp2p } = network.host;
    this.#topic = gossip.join(PROVIDERS_TOPIC, async (data) => {
      const record = await openProviderRecord(data);
      return record.peer !== network.id && !network.peers.reputation.banOf(record.peer) && this.providers.add(record);
    });
    libp2p.addEventListener('self:peer:update', () => this.wake());
    // A bridge that restarts has forgotten what this node told it.
    const told = new WeakSet<object>();
    libp2p.addEventListener('peer:identify', ({ detail: { protocols, connection } }) => {
      if (server || !protocols.includes(KADEMLIA) || told.has(connection)) return;
      told.add(connection);
      this.#announced.at = 0;
      this.wake();
    });
    network.closing.addEventListener('abort', () => this.wake());
    void this.#run();
  }

  get size(): number {
    return this.providers
      .subnets()
      .reduce((sum, subnet) => sum + this.providers.providersOf(subnet).length, this.#dials.size);
  }

  /** Looks for the peers of `chain` until the returned function is called. */
  want(chain: string): () => void {
    const unpin = this.providers.pin(chain);
    this.#searches.set(chain, { count: 0, nextAt: 0 });
    this.wake();
    return () => {
      unpin();
      if (!this.providers.isPinned(chain)) this.#searches.delete(chain);
    };
  }

  wake(): void {
    this.#quietRounds = 0;
    this.#alarm.ring();
  }

  /** The link to a provider, dialled if need be. */
  connect({ peer, addresses }: Pick<Provider, 'peer' | 'addresses'>): Promise<PeerLink> {
    const { peers, closing } = this.#network;
    const known = peers.get(peer);
    if (known?.chains) return Promise.resolve(known);
    return this.#dialling.join(peer, async () => {
      const count = (this.#dials.get(peer)?.count ?? 0) + 1;
      let failure: unknown;
      for (const address of this.dialable(peer, addresses)) {
        try {
          const link = await peers.dial(address, closing);
          this.#dials.set(peer, { count: 0, nextAt: wallClock() + ROUND_MS });
          return link;
        } catch (error) {
          failure ??= error;
        }
      }
      this.#dials.set(peer, { count, nextAt: wallClock() + backOff(count, 1000, 5 * 60_000) });
      throw failure ?? unavailable('source-unreachable', `Peer ${peer} has no address that may be dialled.`);
    });
  }

  /** The few of a peer's claimed addresses that this node can and may dial. */
  dialable(peer: string, claimed: readonly string[]): Multiaddr[] {
    const addresses = new Map<string, Multiaddr>();
    for (const text of claimed) {
      try {
        // A relay that is connected already is named by its id alone, whatever address it gave the other tab.
        const relayed = /\/p2p\/(\w+)\/p2p-circuit\/webrtc/.exec(text);
        let address = multiaddr(relayed && this.#network.peers.get(relayed[1] as string) ? relayed[0] : text);
        if (!peerOf(address)) address = address.encapsulate(`/p2p/${peer}`);
        if (peerOf(address) === peer && this.#network.mayDial(address)) addresses.set(String(address), address);
      } catch {
        // It is no multiaddr.
      }
    }
    const browser = 'RTCPeerConnection' in globalThis;
    return [...addresses.values()]
      .filter((address) => {
        const transport = transportOf(address);
        return transport === 'WebSocket' || (browser && transport?.toLowerCase().startsWith('web'));
      })
      .slice(0, MAX_ADDRESSES_TRIED);
  }

  async #run(): Promise<void> {
    const { closing } = this.#network;
    while (!closing.aborted) {
      await Promise.all([...this.#searches.keys()].map((chain) => this.#findPeers(chain)));
      if (!closing.aborted) await this.#announce();
      // Two tabs that hear of each other together should not dial each other together.
      const roundMs = Math.min(ROUND_MS, FIRST_ROUND_MS * 2 ** this.#quietRounds++);
      await this.#alarm.sleep(closing.aborted ? 0 : roundMs * (0.5 + Math.random()));
    }
  }

  async #findPeers(chain: string): Promise<void> {
    const { peers, closing, id } = this.#network;
    const lacking = WANTED_PEERS - peers.all().filter((link) => link.chains?.includes(chain)).length;
    const search = this.#searches.get(chain);
    if (lacking <= 0 || !search) return;
    if (search.nextAt <= wallClock() && this.#kademlia.hasServers()) {
      const count = search.count + 1;
      this.#searches.set(chain, { count, nextAt: wallClock() + backOff(count, 1000, ANNOUNCE_MS) });
      for await (const found of this.#kademlia.providers(chainKey(chain), closing)) {
        if (String(found.id) !== id) this.providers.hint(chain, String(found.id), found.addresses);
      }
    }
    const candidates = this.providers
      .providersOf(chain)
      .filter(({ peer }) => !peers.get(peer) && !peers.reputation.banOf(peer))
      .filter(({ peer }) => (this.#dials.get(peer)?.nextAt ?? 0) <= wallClock())
      .map((provider) => ({ provider, order: Math.random() }))
      .sort((a, b) => a.order - b.order);
    // A failed dial is listed in the network view, and must not hold up the round.
    for (const { provider } of candidates.slice(0, lacking)) this.connect(provider).catch(() => {});
  }

  async #announce(): Promise<void> {
    const { responder, closing, host } = this.#network;
    const addresses = this.#network.addresses().slice(0, MAX_RECORD_ADDRESSES);
    const subnets = addresses.length ? responder.chains() : [];
    const record = subnets.length ? JSON.stringify([subnets, addresses]) : '';
    const last = this.#announced;
    if (record !== last.record || (record && wallClock() - last.at > ANNOUNCE_MS)) {
      const crowded = subnets.every((subnet) => this.providers.providersOf(subnet).length >= ENOUGH_PROVIDERS);
      // A record of no subnets takes back the one before.
      this.#announced = {
        record,
        at: wallClock(),
        gossiped: Boolean(record) && crowded && !this.#server,
        stored: false,
      };
    }
    // Each is tried again until some peer has heard it, since it may have come before any was known.
    const state = this.#announced;
    if (!state.gossiped && this.#topic.hasSubscribers()) {
      const sealed = await sealProviderRecord({ subnets, addresses, time: wallClock() }, host.components.privateKey);
      state.gossiped = (await this.#topic.publish(sealed)).size > 0;
    }
    if (!state.stored && (this.#server || this.#kademlia.hasServers())) {
      const stored = await Promise.all(subnets.map((subnet) => this.#kademlia.provide(chainKey(subnet), closing)));
      state.stored = this.#server || stored.every(Boolean);
    }
  }
}

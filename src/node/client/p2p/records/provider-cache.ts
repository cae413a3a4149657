import { wallClock } from '../../../platform/clock.ts';
import type { ProviderRecord } from './provider-record.ts';

export interface ProviderLimits {
  readonly maxSubnets: number;
  readonly maxProviders: number;
  readonly maxAgeMs: number;
}

/** Fendermint also forgets a provider after five minutes. */
export const PROVIDER_LIMITS: ProviderLimits = { maxSubnets: 128, maxProviders: 32, maxAgeMs: 5 * 60_000 };

export interface Provider extends ProviderRecord {
  /** A record on gossip is signed by the provider. What Kademlia gives is another peer's hint. */
  readonly via: 'gossip' | 'kademlia';
  /** By this node's clock, since a provider could date its record so that it never expired. */
  readonly heardAt: number;
}

/** Who serves which subnet. It is bounded, records expire, and a pinned subnet is never evicted. */
export class ProviderCache {
  readonly #limits: ProviderLimits;
  readonly #now: () => number;
  /** Each subnet's providers by peer, the longest unheard first. */
  readonly #subnets = new Map<string, Map<string, Provider>>();
  readonly #pins = new Map<string, number>();

  constructor(limits: ProviderLimits = PROVIDER_LIMITS, now: () => number = wallClock) {
    this.#limits = limits;
    this.#now = now;
  }

  /** Returns the function that unpins. */
  pin(subnet: string): () => void {
    this.#pins.set(subnet, (this.#pins.get(subnet) ?? 0) + 1);
    return () => {
      const left = (this.#pins.get(subnet) ?? 1) - 1;
      if (left) this.#pins.set(subnet, left);
      else this.#pins.delete(subnet);
    };
  }

  /** Replaces all that the peer said before. False for a record that is stale, or not newer than that. */
  add(record: ProviderRecord): boolean {
    const heardAt = this.#now();
    if (Math.abs(heardAt - record.time) > this.#limits.maxAgeMs) return false;
    for (const providers of this.#subnets.values()) {
      const earlier = providers.get(record.peer);
      if (earlier?.via === 'gossip' && earlier.time >= record.time) return false;
    }
    this.remove(record.peer);
    for (const subnet of record.subnets) this.#insert(subnet, { ...record, via: 'gossip', heardAt });
    return true;
  }

  /** Notes a provider that Kademlia named, unless its own record is known. */
  hint(subnet: string, peer: string, addresses: readonly string[]): void {
    if (this.#fresh(subnet)?.get(peer)?.via === 'gossip') return;
    const now = this.#now();
    this.#insert(subnet, { peer, subnets: [subnet], addresses, time: now, via: 'kademlia', heardAt: now });
  }

  remove(peer: string): void {
    for (const [subnet, providers] of this.#subnets) {
      if (providers.delete(peer) && !providers.size) this.#subnets.delete(subnet);
    }
  }

  /** The most recently heard first. */
  providersOf(subnet: string): Provider[] {
    return [...(this.#fresh(subnet)?.values() ?? [])].reverse();
  }

  subnets(): string[] {
    return [...this.#subnets.keys()].filter((subnet) => this.#fresh(subnet));
  }

  isPinned(subnet: string): boolean {
    return this.#pins.has(subnet);
  }

  #fresh(subnet: string): Map<string, Provider> | undefined {
    const providers = this.#subnets.get(subnet);
    const oldest = this.#now() - this.#limits.maxAgeMs;
    for (const [peer, { heardAt }] of providers ?? []) if (heardAt < oldest) providers?.delete(peer);
    if (providers?.size) return providers;
    this.#subnets.delete(subnet);
    return undefined;
  }

  #insert(subnet: string, provider: Provider): void {
    const providers = this.#subnets.get(subnet) ?? new Map<string, Provider>();
    this.#subnets.set(subnet, providers);
    providers.delete(provider.peer);
    providers.set(provider.peer, provider);
    if (providers.size > this.#limits.maxProviders) providers.delete(providers.keys().next().value as string);
    if (this.#subnets.size <= this.#limits.maxSubnets) return;
    // The subnet with the fewest providers goes: one that a flood made up has only its author.
    const [weakest] = this.subnets()
      .filter((candidate) => !this.#pins.has(candidate))
      .sort((a, b) => (this.#subnets.get(a)?.size ?? 0) - (this.#subnets.get(b)?.size ?? 0));
    if (weakest !== undefined && this.#subnets.size > this.#limits.maxSubnets) this.#subnets.delete(weakest);
  }
}

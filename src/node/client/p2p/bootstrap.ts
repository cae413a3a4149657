import type { Multiaddr } from '@multiformats/multiaddr';
import { unavailable } from '../../../core/verdict.ts';
import { wallClock } from '../../platform/clock.ts';
import { backOff, pause } from '../../platform/timing.ts';
import { nameOf, peerOf } from './addresses.ts';
import type { PeerLink } from './peer-link.ts';
import type { Peers } from './peers.ts';

/** A link that ends sooner than this counts as a failed attempt, so that a flapping peer is not hammered. */
const STABLE_MS = 10_000;

/** A peer that the user named. It is dialled at once, and again with back-off whenever it is lost. */
export class BootstrapPeer {
  readonly name: string;
  /** Its id, once it is known. */
  peer: string | undefined;
  readonly #addresses: readonly Multiaddr[];
  readonly #peers: Peers;
  #attempt: Promise<PeerLink>;

  constructor(addresses: readonly [Multiaddr, ...Multiaddr[]], peers: Peers, signal: AbortSignal) {
    this.name = nameOf(addresses[0]);
    this.peer = peerOf(addresses[0]);
    this.#addresses = addresses;
    this.#peers = peers;
    this.#attempt = this.#dial(signal);
    void this.#keepConnected(signal);
  }

  /** Waits for a dial that is under way, and otherwise rejects with why the last one failed. */
  async link(): Promise<PeerLink> {
    const ban = this.#peers.reputation.banOf(this.peer ?? '');
    if (ban) throw unavailable('peer-banned', `The peer is banned. ${ban.cause}`);
    const current = this.#peers.get(this.peer ?? '');
    return current?.chains ? current : this.#attempt;
  }

  async #dial(signal: AbortSignal): Promise<PeerLink> {
    let failure: unknown;
    for (const address of this.#addresses) {
      try {
        // An address need not name its peer, which must be known as this one before it says hello.
        return await this.#peers.dial(address, signal, (peer) => {
          this.peer = peer;
        });
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure;
  }

  async #keepConnected(signal: AbortSignal): Promise<void> {
    for (let failures = 0; ; failures++) {
      const link = await this.#attempt.catch(() => undefined);
      const since = wallClock();
      if (link) await this.#lost(link.peer);
      if (wallClock() - since > STABLE_MS) failures = 0;
      const bannedMs = (this.#peers.reputation.banOf(this.peer ?? '')?.until ?? 0) - wallClock();
      // The jitter keeps the clients of a restarted bridge from returning all at once.
      const waitMs = backOff(failures + 1, 500, 30_000) * (0.5 + Math.random() / 2);
      await pause(Math.max(bannedMs, waitMs), signal);
      if (signal.aborted) return;
      this.#attempt = this.#dial(signal);
    }
  }

  #lost(peer: string): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        if (this.#peers.get(peer)) return;
        stop();
        resolve();
      };
      const stop = this.#peers.listen({ onClose: check });
      check();
    });
  }
}

/** One bootstrap peer for each identity, however many of its addresses were given. */
export function bootstrapPeers(addresses: readonly Multiaddr[], peers: Peers, signal: AbortSignal): BootstrapPeer[] {
  const groups = new Map<string, [Multiaddr, ...Multiaddr[]]>();
  for (const address of addresses) {
    const key = peerOf(address) ?? nameOf(address);
    groups.set(key, [...(groups.get(key) ?? []), address] as [Multiaddr, ...Multiaddr[]]);
  }
  return [...groups.values()].map((group) => new BootstrapPeer(group, peers, signal));
}

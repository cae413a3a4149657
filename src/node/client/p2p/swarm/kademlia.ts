import type { PeerId, PeerInfo } from '@libp2p/interface';
import { type KadDHT, kadDHT, passthroughMapper } from '@libp2p/kad-dht';
import { sha256 } from '@noble/hashes/sha2.js';
import { MemoryDatastore } from 'datastore-core/memory';
import { Key } from 'interface-datastore';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { utf8ToBytes } from '../../../../core/bytes.ts';
import { RAW, SHA2_256 } from '../../../../core/ipld.ts';
import type { Host } from '../host.ts';
import { MAX_RECORD_ADDRESSES } from '../records/provider-record.ts';

export const KADEMLIA = '/sextant/kad/1.0.0';

const MAX_PER_KEY = 20;
const MAX_PER_PEER = 128;
const MAX_ENTRIES = 16_384;
const QUERY_MS = 20_000;

/** A server reads the key as a CID, which works for a SHA-256 multihash and for no other. */
export const chainKey = (chain: string): CID =>
  CID.createV1(RAW, createDigest(SHA2_256, sha256(utf8ToBytes(`/sextant/1/chain/${chain}`))));

/**
 * Kademlia's provider entries, named `/dht/provider/KEY/PEER`. The library would keep any number
 * for two days and answer with all of them, but a tab is gone the moment that it disconnects.
 */
export class ProviderEntries extends MemoryDatastore {
  /** The oldest first. */
  readonly #names = new Set<string>();

  override put(key: Key, value: Uint8Array): Key | Promise<Key> {
    const name = key.toString();
    const cut = name.lastIndexOf('/');
    this.#names.delete(name);
    this.#names.add(name);
    this.#keepNewest(MAX_PER_KEY, (other) => other.startsWith(name.slice(0, cut + 1)));
    this.#keepNewest(MAX_PER_PEER, (other) => other.endsWith(name.slice(cut)));
    this.#keepNewest(MAX_ENTRIES, () => true);
    return super.put(key, value);
  }

  override delete(key: Key): void | Promise<void> {
    this.#names.delete(key.toString());
    return super.delete(key);
  }

  forget(peer: string): void {
    this.#keepNewest(0, (name) => name.endsWith(`/${peer}`));
  }

  #keepNewest(count: number, matches: (name: string) => boolean): void {
    const names = [...this.#names].filter(matches);
    for (const name of names.slice(0, Math.max(0, names.length - count))) void this.delete(new Key(name));
  }
}

export interface FoundPeer {
  readonly id: PeerId;
  readonly addresses: readonly string[];
}

export class Kademlia {
  readonly #dht: KadDHT;

  constructor(dht: KadDHT) {
    this.#dht = dht;
  }

  hasServers(): boolean {
    return (this.#dht as KadDHT & { routingTable: { size: number } }).routingTable.size > 0;
  }

  /** Resolves with whether some server took the entry. It never rejects. */
  async provide(key: CID, signal: AbortSignal): Promise<boolean> {
    let stored = false;
    try {
      for await (const event of this.#dht.provide(key, { signal: within(signal) })) {
        stored ||= event.name === 'PEER_RESPONSE' && event.messageName === 'ADD_PROVIDER';
      }
    } catch {
      // The next round tries again.
    }
    return stored;
  }

  /** The peers that servers name on the way to `key`. The library itself dials only those that are closer. */
  async *peersNear(key: Uint8Array, signal: AbortSignal): AsyncGenerator<PeerInfo> {
    try {
      for await (const event of this.#dht.getClosestPeers(key, { signal: within(signal) })) {
        if (event.name === 'PEER_RESPONSE') yield* event.closer.slice(0, MAX_PER_KEY);
      }
    } catch {
      // The next round tries again.
    }
  }

  /** Ends quietly when the search fails, since gossip may find providers too. */
  async *providers(key: CID, signal: AbortSignal): AsyncGenerator<FoundPeer> {
    try {
      for await (const event of this.#dht.findProviders(key, { signal: within(signal) })) {
        if (event.name !== 'PROVIDER') continue;
        for (const { id, multiaddrs } of event.providers.slice(0, MAX_PER_KEY)) {
          yield { id, addresses: multiaddrs.slice(0, MAX_RECORD_ADDRESSES).map(String) };
        }
      }
    } catch {
      return;
    }
  }
}

const within = (signal: AbortSignal): AbortSignal => AbortSignal.any([signal, AbortSignal.timeout(QUERY_MS)]);

export async function startKademlia(host: Host, protocol: string, server: boolean): Promise<Kademlia> {
  const datastore = new ProviderEntries();
  host.libp2p.addEventListener('peer:disconnect', ({ detail }) => datastore.forget(detail.toString()));
  // The default mapper drops private addresses, which would leave a local network without a table.
  const create = kadDHT({
    protocol,
    clientMode: !server,
    peerInfoMapper: passthroughMapper,
    allowQueryWithZeroPeers: true,
  });
  return new Kademlia(
    await host.install(protocol, (components) =>
      create(Object.create(components, { datastore: { value: datastore } })),
    ),
  );
}

/** Joins the libp2p swarm of a subnet's own nodes, which speaks TCP and so is out of a browser's reach. */

import { randomBytes } from 'node:crypto';
import type { Connection, IdentifyResult } from '@libp2p/interface';
import { mplex } from '@libp2p/mplex';
import { peerIdFromString } from '@libp2p/peer-id';
import { tcp } from '@libp2p/tcp';
import { CODE_P2P, type Multiaddr } from '@multiformats/multiaddr';
import { CID } from 'multiformats/cid';
import { blake2b256, checkBlock } from '../../core/ipld.ts';
import { InputError, messageOf, unavailable } from '../../core/verdict.ts';
import { dialPolicy, explainDialError, parseMultiaddr, transportOf } from '../../node/client/p2p/addresses.ts';
import { createHost } from '../../node/client/p2p/host.ts';
import { openMembership } from '../../node/client/p2p/records/fendermint.ts';
import { ProviderCache } from '../../node/client/p2p/records/provider-cache.ts';
import { MAX_RECORD_ADDRESSES } from '../../node/client/p2p/records/provider-record.ts';
import { Reputation } from '../../node/client/p2p/reputation.ts';
import { firstAnswer } from '../../node/client/p2p/resolve/first-answer.ts';
import { startGossip } from '../../node/client/p2p/swarm/gossip.ts';
import { type Kademlia, startKademlia } from '../../node/client/p2p/swarm/kademlia.ts';
import { startIdentify } from '../../node/client/p2p/swarm/swarm.ts';
import { type Source, sourceFrom } from '../../node/client/sources/source.ts';
import type { EventBus } from '../../node/platform/events.ts';
import { Flights } from '../../node/platform/flights.ts';
import { backOff, pause } from '../../node/platform/timing.ts';
import { askBitswap } from './bitswap.ts';
import { kademliaProtocol, membershipTopic, networkOf } from './topics.ts';
import { relayVotes, type VoteRelay } from './votes.ts';

const MAX_NETWORKS = 16;
const MAX_SUBNETS = 16;
const MAX_PROVIDERS_ASKED = 4;
const HEDGE_MS = 500;
const BLOCK_MS = 5000;
const DIAL_MS = 15_000;
const CHECK_MS = 1000;
/** With this many connections, gossip goes on when a node stops. */
const WANTED_PEERS = 4;
const MAX_PEERS = 24;

declare module '../../node/platform/events.ts' {
  interface EventMap {
    'resolver.joined': { network: string };
    'resolver.subnet': { network: string; subnet: string };
  }
}

export interface ResolverOptions extends VoteRelay {
  readonly addresses: readonly string[];
  readonly events: EventBus;
}

export interface Resolver {
  /** Gives IPLD blocks alone, each hashed. */
  readonly blocks: Source;
  close(): Promise<void>;
}

function parseResolver(text: string): Multiaddr {
  const address = parseMultiaddr(text, '/ip4/127.0.0.1/tcp/26655/p2p/16Uiu2…');
  if (transportOf(address) === 'TCP') return address;
  throw new InputError(`${address} is not a TCP address, which is all that Fendermint's resolver listens on.`);
}

/** Validators often share a private network, so the neighbours of a named IPv4 address may be dialled too. */
export function swarmPolicy(given: readonly Multiaddr[]): (address: Multiaddr) => boolean {
  const mayDial = dialPolicy(given);
  const rangeOf = (address: Multiaddr): string | undefined => /^\/ip4\/\d+\.\d+\.\d+\./.exec(String(address))?.[0];
  const ranges = new Set(given.flatMap((address) => rangeOf(address) ?? []));
  return (address) => mayDial(address) || ranges.has(rangeOf(address) ?? '');
}

export async function joinResolver(options: ResolverOptions): Promise<Resolver> {
  const { events } = options;
  const given = options.addresses.map(parseResolver);
  const closer = new AbortController();
  const within = (ms: number): AbortSignal => AbortSignal.any([closer.signal, AbortSignal.timeout(ms)]);
  const reputation = new Reputation();
  const isBanned = (peer: string): boolean => reputation.banOf(peer) !== undefined;
  const host = await createHost({
    mayDial: swarmPolicy(given),
    isBanned,
    // By default mplex ends a connection on which the other side opens five streams in a second.
    config: {
      connectionManager: { maxConnections: MAX_PEERS + given.length },
      transports: [tcp()],
      streamMuxers: [mplex({ disconnectThreshold: 1000 })],
    },
  });
  const { libp2p } = host;
  // A peer takes one identify stream at a time, so every caller shares the one that is under way.
  const identifier = await startIdentify(host, false);
  const identifying = new Flights<IdentifyResult>();
  const identify = (connection: Connection): Promise<IdentifyResult> =>
    identifying.join(connection.id, () => identifier.identify(connection, { signal: within(DIAL_MS) }));
  libp2p.addEventListener('connection:open', ({ detail }) => void identify(detail).catch(() => undefined));
  const gossip = await startGossip(
    host,
    events,
    // Fendermint forwards what it has not read, so a bad record says nothing against the node that passed it on.
    { isBanned, onRefuted: () => {}, onFlood: () => {} },
    { globalSignaturePolicy: 'StrictSign', msgIdFn: ({ data }) => blake2b256(data) },
  );
  const providers = new ProviderCache();
  const named = new Set<string>();
  const networks = new Set<string>();
  const subnets = new Set<string>();

  async function joinNetwork(network: string): Promise<void> {
    if (networks.has(network) || networks.size >= MAX_NETWORKS) return;
    networks.add(network);
    gossip.join(membershipTopic(network), async (data) => {
      const record = await openMembership(data);
      // Only the nodes that the operator named choose the subnets, or anyone could use up the places.
      for (const subnet of named.has(record.peer) ? record.subnets : []) {
        if (subnets.has(subnet) || subnets.size >= MAX_SUBNETS) continue;
        subnets.add(subnet);
        providers.pin(subnet);
        relayVotes(gossip, network, subnet, options);
        events.emit('resolver.subnet', 'info', `Passing on the votes of subnet ${subnet}.`, { network, subnet });
      }
      return providers.add(record);
    });
    void keepCompany(await startKademlia(host, kademliaProtocol(network), false));
    events.emit('resolver.joined', 'info', `Joined Fendermint's swarm ${network}.`, { network });
  }

  /** Finds more of the swarm than the nodes that were named, and looks less often while there is no more to find. */
  async function keepCompany(kademlia: Kademlia): Promise<void> {
    for (let searches = 1; !closer.signal.aborted; await pause(backOff(searches, CHECK_MS, 60_000), closer.signal)) {
      if (libp2p.getPeers().length >= WANTED_PEERS) searches = 1;
      else if (kademlia.hasServers()) {
        for await (const { id, multiaddrs } of kademlia.peersNear(randomBytes(32), closer.signal)) {
          if (libp2p.getPeers().length >= WANTED_PEERS) break;
          const addresses = multiaddrs
            .slice(0, MAX_RECORD_ADDRESSES)
            .map((address) => address.decapsulateCode(CODE_P2P).encapsulate(`/p2p/${id}`));
          await libp2p.dial(addresses, { signal: within(DIAL_MS) }).catch(() => undefined);
        }
        searches++;
      }
    }
  }

  async function connect(address: Multiaddr): Promise<Connection> {
    const connection = await libp2p.dial(address, { signal: within(DIAL_MS) });
    const network = networkOf((await identify(connection)).protocols);
    if (!network) throw new Error("it is a libp2p peer, but not Fendermint's resolver");
    named.add(connection.remotePeer.toString());
    await joinNetwork(network);
    // Kademlia takes a peer into its table when that is identified.
    await identify(connection);
    return connection;
  }

  async function keepConnected(address: Multiaddr): Promise<void> {
    for (let failures = 1; !closer.signal.aborted; await pause(backOff(failures++, 500, 30_000), closer.signal)) {
      try {
        const connection = await connect(address);
        while (connection.status === 'open' && !closer.signal.aborted) {
          await pause(CHECK_MS, closer.signal);
          if (connection.status === 'open') failures = 1;
        }
      } catch (error) {
        if (closer.signal.aborted) return;
        const data = { address: String(address), cause: explainDialError(address, error) };
        events.emit('peer.dial-failed', 'warn', `Could not join the resolver at ${address}: ${data.cause}.`, data);
      }
    }
  }

  const dials = new Flights<Connection>();
  async function fetchFrom(peer: string, cid: CID, signal: AbortSignal): Promise<Uint8Array> {
    const connection = await dials.join(peer, () => libp2p.dial(peerIdFromString(peer), { signal }));
    const block = await askBitswap(connection, 'block', cid, signal);
    if (typeof block === 'boolean') throw new Error('It does not have the block.');
    try {
      return checkBlock(cid, block);
    } catch (error) {
      const cause = messageOf(error);
      reputation.ban(peer, cause);
      events.emit('peer.banned', 'warn', `Banned peer ${peer}. ${cause}`, { peer, cause });
      throw error;
    }
  }

  const blocks = sourceFrom("Fendermint's swarm", {
    async ipld(params) {
      const cid = CID.decode(params.cid);
      const serving = [...subnets].flatMap((subnet) => providers.providersOf(subnet).map(({ peer }) => peer));
      const candidates = [...new Set([...named, ...serving])].filter((peer) => !isBanned(peer));
      const block = await firstAnswer(
        candidates.slice(0, named.size + MAX_PROVIDERS_ASKED),
        (peer, signal) => fetchFrom(peer, cid, signal),
        HEDGE_MS,
        within(BLOCK_MS),
      );
      if (!block) throw unavailable('ipld-block-missing', `No node of Fendermint's swarm gave block ${cid}.`);
      return block;
    },
  });

  for (const address of given) void keepConnected(address);
  return {
    blocks,
    async close() {
      closer.abort();
      await host.stop();
    },
  };
}

import './runtime.ts';
import { InputError } from '../core/verdict.ts';
import { parseMultiaddr } from '../node/client/p2p/addresses.ts';
import { MAX_CHAINS } from '../node/client/p2p/frames.ts';
import { type PeerNetwork, startNetwork } from '../node/client/p2p/network.ts';
import type { Source } from '../node/client/sources/source.ts';
import { EventBus } from '../node/platform/events.ts';
import { waitAtMost } from '../node/platform/timing.ts';
import { Clients } from './clients.ts';
import { Heads, loadChecker, type Verification, verifyingNodes } from './head-announcer.ts';
import { HttpApi } from './http-api.ts';
import { type Handler, httpServer, type Readiness, urlOf } from './http-server.ts';
import { loadKey } from './identity.ts';
import type { Indexes } from './index/serve.ts';
import { listen, startRelay } from './listen.ts';
import { offerProofs } from './prover/over-libp2p.ts';
import { BridgeProver } from './prover/prover.ts';
import type { Resolver } from './resolver/resolver.ts';
import { groupByChain, ServedChain } from './served-chain.ts';
import { webSocketsOn } from './websockets.ts';

export const DEFAULT_MAX_CLIENTS = 2000;
const PENDING_CONNECTIONS = 256;
const PROBE_MS = 3000;

export interface BridgeOptions {
  /** Sources that serve the same chain stand in for each other. Given by chain id, they need not answer yet. */
  readonly chains: readonly Source[] | Map<string, Source[]>;
  readonly host?: string;
  readonly port?: number;
  /** Also listens on webrtc-direct. */
  readonly webrtc?: boolean;
  /** Keeps the bridge's identity and certificate. */
  readonly dataDir?: string;
  /** Keeps an index of each chain in `dataDir`. */
  readonly index?: boolean;
  /** The multiaddrs by which others reach it, where those differ from the ones it listens on. */
  readonly announce?: readonly string[];
  /** Other bridges, with which it shares gossip and Kademlia. */
  readonly peers?: readonly string[];
  /** Fendermint nodes whose own swarm it joins. */
  readonly resolvers?: readonly string[];
  readonly verify?: Verification;
  readonly maxClients?: number;
  readonly maxPerAddress?: number;
  /** How often a source is asked for its tip, and so how stale the tip that clients get may be. */
  readonly pollMs?: number;
  readonly events?: EventBus;
  /** Answers the HTTP requests on its port that are not the bridge's own. */
  readonly otherRequests?: Handler;
  /** By default, it is ready while each chain has a source that answers. */
  readonly unready?: Readiness;
}

export interface Bridge {
  /** The announced ones, then WebSocket, then webrtc-direct. */
  readonly addresses: readonly string[];
  /** Its address over HTTP. */
  readonly url: string;
  /** The ids of the chains that it serves. */
  readonly chains: readonly string[];
  readonly network: PeerNetwork;
  readonly unready: Readiness;
  close(): Promise<void>;
}

const notFound: Handler = (_, response) =>
  response.writeHead(404).end('This is a Sextant bridge: give its address as a peer.\n');

async function silentAmong(chains: readonly ServedChain[]): Promise<string[]> {
  const silent = new Set(chains);
  const asks = chains.map((chain) => chain.upstream.get('status', {}).then(() => silent.delete(chain)));
  await waitAtMost(PROBE_MS, Promise.allSettled(asks));
  return [...silent].map(({ id }) => `No source of chain ${id} answers.`);
}

/** Serves chains to browsers and commands over libp2p and HTTP. They trust it no more than any other peer. */
export async function startBridge(options: BridgeOptions): Promise<Bridge> {
  const { host = '127.0.0.1', port = 0, webrtc = false, dataDir, peers = [], resolvers = [] } = options;
  const { maxClients = DEFAULT_MAX_CLIENTS, pollMs = 500, events = new EventBus() } = options;
  const announce = options.announce?.map((text) => parseMultiaddr(text, '/dns/bridge.example/tcp/443/tls/ws'));
  const groups = options.chains instanceof Map ? options.chains : await groupByChain(options.chains);
  if (options.index && dataDir === undefined) throw new InputError('--index needs --data-dir, where it is kept.');
  if (groups.size > MAX_CHAINS) throw new InputError(`A bridge serves at most ${MAX_CHAINS} chains.`);
  const { maxPerAddress, otherRequests = notFound } = options;
  let chains: ServedChain[] = [];
  const { unready = () => silentAmong(chains) } = options;
  const prover = new BridgeProver(() => chains, loadChecker);
  const clients = new Clients(maxPerAddress);
  const api = new HttpApi(() => chains, prover, clients);
  const server = httpServer(
    (request, response) => (HttpApi.serves(request) ? api.handle(request, response) : otherRequests(request, response)),
    { maxConnections: maxClients + PENDING_CONNECTIONS, maxPerAddress, unready },
  );
  const network = await startNetwork({
    peers,
    events,
    server: true,
    uploadLimit: Number.POSITIVE_INFINITY,
    config: {
      privateKey: await loadKey(dataDir),
      transports: [webSocketsOn(server)],
      addresses: { announce: announce?.map(String) },
      // The default of 5 connections a second from one host would turn away those behind a proxy.
      connectionManager: {
        maxConnections: maxClients,
        inboundConnectionThreshold: 200,
        maxIncomingPendingConnections: PENDING_CONNECTIONS,
        inboundUpgradeTimeout: 20_000,
      },
    },
  });

  let resolver: Resolver | undefined;
  let indexes: Indexes | undefined;
  const close = async (): Promise<void> =>
    void (await Promise.all([network.close(), resolver?.close(), prover.close(), indexes?.close()]));
  try {
    const { gossip } = await network.swarm();
    await startRelay(network.host, maxClients);
    const heads: Heads[] = [];
    if (resolvers.length) {
      const { joinResolver } = await import('./resolver/resolver.ts');
      const validators = (): ReturnType<Heads['validators']> => heads.flatMap((chain) => chain.validators());
      resolver = await joinResolver({ addresses: resolvers, events, pages: gossip, validators });
    }
    const serving = { pollMs, events, closing: network.closing, spareBlocks: resolver?.blocks };
    if (options.index && dataDir !== undefined)
      indexes = await (await import('./index/serve.ts')).startIndexes(groups, dataDir, events);
    chains = [...(indexes?.chains ?? groups)].map(([id, sources]) => new ServedChain(id, sources, serving));
    const nodes = await verifyingNodes(chains, options.verify ?? { roots: [] }, network);
    for (const chain of chains) {
      heads.push(new Heads(chain, nodes.get(chain)));
      network.responder.serve(chain.id, chain.upstream.get);
    }
    for (const chain of heads) void chain.relay(network, gossip);
    offerProofs(network.responder, prover, clients);
    network.peers.greetAll();
    await listen(network, { host, port, webrtc, dataDir, maxPerAddress });
  } catch (error) {
    await close();
    throw error;
  }

  // libp2p names only the announced addresses, and the operator's proxy needs the others.
  const listening = network.host.components.transportManager.getAddrs();
  const own = listening.map((address) => `${address}/p2p/${network.id}`);
  const addresses = [...new Set([...(announce?.length ? network.addresses() : []), ...own])];
  return { addresses, url: urlOf(server, host), chains: [...groups.keys()], network, unready, close };
}

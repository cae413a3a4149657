import type { Connection, Stream } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { LRUCache } from 'lru-cache';
import { unavailable } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import { shortenPeers } from '../../platform/peer-names.ts';
import { explainDialError, nameOf, peerOf, transportOf } from './addresses.ts';
import './events.ts';
import { wallClock } from '../../platform/clock.ts';
import { until } from '../../platform/timing.ts';
import { PROTOCOL } from './frames.ts';
import type { Host } from './host.ts';
import { type LinkHandler, PeerLink, printable } from './peer-link.ts';
import type { Reputation } from './reputation.ts';
import type { Responder } from './responder.ts';
import type { Transports } from './transports.ts';

const DIAL_MS = 15_000;
const CLOSE_MS = 2000;
const MAX_DIAL_FAILURES = 32;

export interface DialFailure {
  readonly address: string;
  readonly cause: string;
  readonly at: number;
}

export interface PeerListener {
  /** The peer has said which chains it serves, for the first time or anew. */
  onHello?(link: PeerLink): void;
  onHead?(link: PeerLink, chain: string, height: number): void;
  onClose?(link: PeerLink): void;
}

interface PeersOptions {
  readonly host: Host;
  readonly events: EventBus;
  readonly reputation: Reputation;
  readonly responder: Responder;
  readonly transports: Transports;
}

/** The peers that speak our protocol, with one link to each. */
export class Peers {
  readonly reputation: Reputation;
  readonly #options: PeersOptions;
  readonly #links = new Map<string, PeerLink>();
  readonly #listeners = new Set<PeerListener>();
  readonly #failures = new LRUCache<string, DialFailure>({ max: MAX_DIAL_FAILURES });
  readonly #handler: LinkHandler;
  #closed = false;

  constructor(options: PeersOptions) {
    this.#options = options;
    this.reputation = options.reputation;
    this.#handler = {
      answer: (request, link) => options.responder.answer(request, link),
      onHello: (link) => this.#tell((listener) => listener.onHello?.(link)),
      onHead: (link, chain, height) => this.#tell((listener) => listener.onHead?.(link, chain, height)),
      onViolation: (link, cause) => this.ban(link.peer, `It ${cause}.`),
      onClose: (link) => this.#forget(link),
    };
  }

  async start(): Promise<void> {
    await this.#options.host.libp2p.handle(PROTOCOL, (stream, connection) => void this.#adopt(stream, connection), {
      maxInboundStreams: 2,
    });
  }

  /** Returns the function that stops listening. */
  listen(listener: PeerListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  all(): PeerLink[] {
    return [...this.#links.values()];
  }

  get(peer: string): PeerLink | undefined {
    return this.#links.get(peer);
  }

  /** The newest first. */
  dialFailures(): DialFailure[] {
    return [...this.#failures.values()];
  }

  /** Tells every peer what is served now. */
  greetAll(): void {
    for (const link of this.#links.values()) link.notify({ type: 'hello', chains: this.#options.responder.chains() });
  }

  /** Tells the peers that follow a chain of its new height, but for those that gossip has reached. */
  announce(chain: string, height: number, reached?: ReadonlySet<string>): void {
    for (const link of this.#links.values()) {
      if (link.follows.has(chain) && !reached?.has(link.peer)) link.notify({ type: 'head', chain, height });
    }
  }

  /** Resolves once the peer has said hello, and otherwise rejects with `source-unreachable`. */
  async dial(address: Multiaddr, signal: AbortSignal, onOpen?: (peer: string) => void): Promise<PeerLink> {
    const { host, events, transports } = this.#options;
    const name = nameOf(address);
    const deadline = AbortSignal.any([signal, AbortSignal.timeout(DIAL_MS)]);
    try {
      await transports.prepare(address);
      const link = this.#links.get(peerOf(address) ?? '') ?? (await this.#open(host, address, deadline, onOpen));
      await this.#greeting(link.peer, deadline);
      this.#failures.delete(name);
      return this.#links.get(link.peer) ?? link;
    } catch (error) {
      const cause = printable(explainDialError(address, error));
      const message = `Could not connect to ${shortenPeers(name)}: ${cause}.`;
      if (!signal.aborted) {
        this.#failures.set(name, { address: name, cause, at: wallClock() });
        events.emit('peer.dial-failed', 'warn', message, { address: name, cause });
      }
      throw unavailable('source-unreachable', message);
    }
  }

  /** Changes a peer's score, and bans it for `cause` if that was the last of its credit. */
  penalise(peer: string, points: number, cause: string): void {
    if (!this.reputation.adjust(peer, -points)) this.ban(peer, cause);
  }

  ban(peer: string, cause: string): void {
    if (this.reputation.banOf(peer)) return;
    this.reputation.ban(peer, cause);
    this.#options.events.emit('peer.banned', 'warn', `Banned peer ${peer}. ${cause}`, { peer, cause });
    this.hangUp(peer, 'it was banned');
  }

  hangUp(peer: string, cause: string): void {
    this.#links.get(peer)?.close(cause);
    for (const connection of this.#options.host.libp2p.getConnections()) {
      if (connection.remotePeer.toString() !== peer) continue;
      // Aborting would leave a WebSocket open: libp2p closes it with a code that WebSockets refuse.
      connection.close({ signal: AbortSignal.timeout(CLOSE_MS) }).catch((error) => connection.abort(error));
    }
  }

  /** Ends every link, and leaves the connections for libp2p to close as it stops. */
  close(): void {
    this.#closed = true;
    for (const link of this.all()) link.close('this node is closing');
  }

  async #open(host: Host, address: Multiaddr, signal: AbortSignal, onOpen?: (peer: string) => void): Promise<PeerLink> {
    const connection = await host.libp2p.dial(address, { signal });
    onOpen?.(connection.remotePeer.toString());
    const known = this.#links.get(connection.remotePeer.toString());
    return known ?? this.#adopt(await connection.newStream(PROTOCOL, { signal }), connection);
  }

  async #greeting(peer: string, signal: AbortSignal): Promise<void> {
    let stop = (): void => {};
    const greeted = new Promise<void>((resolve, reject) => {
      const check = (): void => {
        const link = this.#links.get(peer);
        if (!link) reject(new DOMException('', 'ConnectionClosedError'));
        else if (link.chains) resolve();
      };
      stop = this.listen({ onHello: check, onClose: check });
      check();
    });
    try {
      await until(greeted, signal, () => new DOMException('', 'TimeoutError'));
    } catch (error) {
      this.hangUp(peer, 'it never said hello');
      throw error;
    } finally {
      stop();
    }
  }

  #adopt(stream: Stream, connection: Connection): PeerLink {
    const { host, events, responder } = this.#options;
    const link = new PeerLink(stream, connection, this.#handler);
    const { peer, outbound } = link;
    const earlier = this.#links.get(peer);
    // When two peers dial each other at once, both keep the stream that the lower id opened.
    const lower = host.libp2p.peerId.toString() < peer;
    const outranked = earlier && earlier.outbound !== outbound && earlier.outbound === lower;
    if (this.#closed || outranked || this.reputation.banOf(peer)) {
      link.close('it is not wanted');
      return earlier ?? link;
    }
    this.#links.set(peer, link);
    earlier?.close('a newer stream replaced it');
    link.notify({ type: 'hello', chains: responder.chains() });
    const transport = transportOf(connection.remoteAddr) ?? 'unknown';
    events.emit('peer.connected', 'info', `Connected to peer ${peer} by ${transport}.`, { peer, transport, outbound });
    return link;
  }

  #forget(link: PeerLink): void {
    const { peer, closedBecause: cause = '' } = link;
    if (this.#links.get(peer) === link) {
      this.#links.delete(peer);
      this.#options.events.emit('peer.disconnected', 'info', `Peer ${peer} is gone: ${cause}.`, { peer, cause });
      // A connection whose stream has failed would fail the next stream too.
      if (!this.#closed) this.hangUp(peer, cause);
    }
    this.#tell((listener) => listener.onClose?.(link));
  }

  #tell(call: (listener: PeerListener) => void): void {
    for (const listener of [...this.#listeners]) call(listener);
  }
}

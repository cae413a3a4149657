import type { SignedHeader } from '../../core/cometbft/types.ts';
import type { Failure } from '../../core/verdict.ts';
import type { Params, Reply, RequestKind, Source } from '../sources/source.ts';
import { decodeReply, encodeParams } from '../sources/wire.ts';
import { cancelled, type Link } from './link.ts';
import { until } from './pacing.ts';
import type { Peers } from './peers.ts';

const TIMEOUT_PENALTY = 2;

/** Where one chain is to be had from one peer. */
export interface Route {
  readonly link: Link;
  readonly chain: string;
  /** False where the peer's only chain is taken on a guess, so that a mismatch may be the user's. */
  readonly certain: boolean;
}

export async function askPeer<K extends RequestKind>(
  { link, chain }: Pick<Route, 'link' | 'chain'>,
  kind: K,
  params: Params<K>,
  signal?: AbortSignal,
): Promise<Reply<K>> {
  return decodeReply(kind, await link.request(chain, kind, encodeParams(kind, params), signal));
}

/** One chain of one peer, as a source. It outlives the connections that it uses. */
export class PeerSource implements Source {
  readonly name: string;
  /** The route of the latest request. */
  route: Route | undefined;
  readonly #peers: Peers;
  readonly #locate: () => Promise<Route>;
  readonly #watchers = new Set<(height: number) => void>();
  #gossiped: SignedHeader | undefined;
  #bytes = 0;

  constructor(name: string, peers: Peers, locate: () => Promise<Route>) {
    this.name = name;
    this.#peers = peers;
    this.#locate = locate;
  }

  readonly get = async <K extends RequestKind>(kind: K, params: Params<K>, signal?: AbortSignal): Promise<Reply<K>> => {
    if (kind === 'signedHeaders' && (params as Params<'signedHeaders'>).from === this.#gossiped?.header.height) {
      return [this.#gossiped] as readonly SignedHeader[] as Reply<K>;
    }
    const route = await until(this.#locate(), signal, cancelled);
    this.route = route;
    const { link, chain } = route;
    try {
      const body = await link.request(chain, kind, encodeParams(kind, params), signal);
      this.#bytes += body.length;
      const reply = decodeReply(kind, body);
      this.#peers.reputation.adjust(link.peer, 1);
      return reply;
    } catch (error) {
      // It loses its good standing, but is never banned for being slow.
      if (signal?.aborted && this.#peers.reputation.score(link.peer) > -50) {
        this.#peers.reputation.adjust(link.peer, -TIMEOUT_PENALTY);
      }
      throw error;
    }
  };

  watchHeads(announce: (height: number) => void, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.#watchers.add(announce);
    signal.addEventListener('abort', () => this.#watchers.delete(announce));
  }

  /** Passes on a height that this peer announced. A header that it sent along need not be asked for. */
  announce(height: number, signed?: SignedHeader): void {
    if (signed) this.#gossiped = signed;
    for (const watcher of this.#watchers) watcher(height);
  }

  onRefuted(failure: Failure): void {
    this.#gossiped = undefined;
    if (this.route?.certain) this.#peers.ban(this.route.link.peer, failure.message);
  }

  bytesReceived(): number {
    return this.#bytes;
  }
}

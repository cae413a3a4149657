import { CID } from 'multiformats/cid';
import type { SignedHeader } from '../../../core/cometbft/types.ts';
import { type Failure, failureOf } from '../../../core/verdict.ts';
import { WAITS, type Waits } from '../../platform/retry.ts';
import { pause, until } from '../../platform/timing.ts';
import { LACKS, type Params, type Reply, type RequestKind, type Source } from '../sources/source.ts';
import { decodeReply, encodeParams } from '../sources/wire.ts';
import type { PeerNetwork } from './network.ts';
import { cancelled, type PeerLink } from './peer-link.ts';

const FAILURE_PENALTY = 2;
/** Failing costs a peer its good standing, but never gets it banned. */
const LOWEST_FOR_FAILING = -50;

/** Where one chain is to be had from one peer. */
export interface Route {
  readonly link: PeerLink;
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
  const foreseen = link.proofs && (await link.proofs.answer(chain, kind, params));
  return foreseen ?? decodeReply(kind, await link.request(chain, kind, encodeParams(kind, params), signal));
}

/** One chain of one peer, as a source. It outlives the connections that it uses. */
export class PeerSource implements Source {
  readonly name: string;
  volunteer = false;
  readonly #network: PeerNetwork;
  readonly #locate: () => Promise<Route>;
  readonly #watchers = new Set<(height: number) => void>();
  #gossiped: SignedHeader | undefined;
  /** Of the latest request. */
  #route: Route | undefined;
  /** A request has given up, so those after it do not wait for a first dial again. */
  #hasGivenUp = false;
  #bytes = 0;

  constructor(name: string, network: PeerNetwork, locate: () => Promise<Route>) {
    this.name = name;
    this.#network = network;
    this.#locate = locate;
  }

  readonly get = async <K extends RequestKind>(kind: K, params: Params<K>, signal?: AbortSignal): Promise<Reply<K>> => {
    if (kind === 'signedHeaders' && (params as Params<'signedHeaders'>).from === this.#gossiped?.header.height) {
      return [this.#gossiped] as readonly SignedHeader[] as Reply<K>;
    }
    try {
      return await this.#persist(kind, params, signal);
    } catch (error) {
      const chain = this.#route?.chain;
      if (kind !== 'ipld' || !chain || signal?.aborted || LACKS.has(failureOf(error).reason)) throw error;
      // A block proves itself, so any provider of the chain can stand in for a peer that has failed.
      const block = this.#network.resolve(CID.decode((params as Params<'ipld'>).cid), chain, signal);
      return block.catch(() => Promise.reject(error)) as Promise<Reply<K>>;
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
    this.#passed(height);
    for (const watcher of this.#watchers) watcher(height);
  }

  /** A gossiped header has the votes that its node saw, and the next block keeps others. */
  #passed(height: number): void {
    if (height > (this.#gossiped?.header.height ?? height)) this.#gossiped = undefined;
  }

  onRefuted(failure: Failure): void {
    this.#gossiped = undefined;
    this.#route?.link.proofs?.forget();
    if (this.#route?.certain) this.#network.condemn(this.#route.link.peer, failure.message);
  }

  primed(): boolean {
    return this.#route?.link.proofs?.primed(this.#route.chain) ?? false;
  }

  atHand<K extends RequestKind>(kind: K, params: Params<K>): boolean {
    return this.#route?.link.proofs?.has(this.#route.chain, kind, params) ?? false;
  }

  bytesReceived(): number {
    return this.#bytes;
  }

  /** Asks a busy peer again, and a named one whose connection was lost or whose first dial failed. */
  async #persist<K extends RequestKind>(kind: K, params: Params<K>, signal?: AbortSignal): Promise<Reply<K>> {
    for (let retry = 0; ; retry++) {
      let route: Route | undefined;
      try {
        route = await until(this.#locate(), signal, cancelled);
        return await this.#ask(route, kind, params, signal);
      } catch (error) {
        const waitMs = this.#waitsAfter(failureOf(error), route)[retry];
        if (signal?.aborted) throw error;
        if (waitMs === undefined) {
          this.#hasGivenUp = true;
          throw error;
        }
        await pause(waitMs, signal);
      }
    }
  }

  #waitsAfter({ reason }: Failure, route: Route | undefined): Waits {
    if (reason === 'peer-busy') return WAITS.passing;
    if (reason !== 'source-unreachable' || this.volunteer) return [];
    if (route) return route.link.closedBecause ? WAITS.passing : [];
    return this.#route || this.#hasGivenUp ? [] : WAITS.redial;
  }

  async #ask<K extends RequestKind>(route: Route, kind: K, params: Params<K>, signal?: AbortSignal): Promise<Reply<K>> {
    this.#route = route;
    const { link, chain } = route;
    const { reputation } = this.#network.peers;
    const foreseen = link.proofs && (await link.proofs.answer(chain, kind, params));
    if (foreseen !== undefined) return foreseen;
    try {
      const body = await link.request(chain, kind, encodeParams(kind, params), signal);
      this.#bytes += body.length;
      const reply = decodeReply(kind, body);
      if (kind === 'status') this.#passed((reply as Reply<'status'>).height);
      else reputation.adjust(link.peer, 1);
      return reply;
    } catch (error) {
      const failed = !LACKS.has(failureOf(error).reason);
      if (failed && reputation.score(link.peer) > LOWEST_FOR_FAILING) reputation.adjust(link.peer, -FAILURE_PENALTY);
      throw error;
    }
  }
}

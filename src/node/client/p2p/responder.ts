import { sha256 } from '@noble/hashes/sha2.js';
import { upperHex } from '../../../core/bytes.ts';
import { withoutAddresses } from '../../../core/cometbft/codec.ts';
import { unavailable, VerdictError } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import type { Getter, Reply, RequestKind } from '../sources/source.ts';
import { decodeParams, encodeReply, isRequestKind } from '../sources/wire.ts';
import './events.ts';
import { Allowance } from '../../platform/allowance.ts';
import { Flights } from '../../platform/flights.ts';
import { pause, until } from '../../platform/timing.ts';
import type { Frame } from './frames.ts';
import type { PeerLink } from './peer-link.ts';

/** Below the silence after which the asking side takes this one for frozen. */
const ANSWER_MS = 20_000;
/** A peer is better off asking another than waiting longer than this for the upload limit. */
const MAX_UPLOAD_WAIT_MS = 2000;

/** A vote's place in the commit already says whose it is. */
export function encodeSignedHeaders(headers: Reply<'signedHeaders'>): Uint8Array {
  return encodeReply(
    'signedHeaders',
    headers.map(({ header, commit }) => ({ header, commit: withoutAddresses(commit) })),
  );
}

export async function encodedAnswer(get: Getter, kind: RequestKind, params: Uint8Array): Promise<Uint8Array> {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), ANSWER_MS);
  try {
    const reply = await until(get(kind, decodeParams(kind, params), late.signal), late.signal, () =>
      unavailable('source-timeout', 'Its own source did not answer in time.'),
    );
    return kind === 'signedHeaders'
      ? encodeSignedHeaders(reply as Reply<'signedHeaders'>)
      : encodeReply<RequestKind>(kind, reply);
  } finally {
    clearTimeout(timer);
  }
}

/** Answers other peers' requests for the chains that this node serves, within its upload limit. */
export class Responder {
  bytesServed = 0;
  /** Kinds of request that are about no one chain, as a bridge's proofs are. */
  readonly others = new Map<string, (params: Uint8Array, link: PeerLink) => Promise<Uint8Array>>();
  readonly #events: EventBus;
  readonly #served = new Map<string, Getter>();
  readonly #flights = new Flights<Uint8Array>();
  #limit = Number.POSITIVE_INFINITY;
  #upload: Allowance | undefined;

  constructor(events: EventBus) {
    this.#events = events;
  }

  /** Bytes a second. Zero serves nothing, and `Infinity` has no limit. */
  get uploadLimit(): number {
    return this.#limit;
  }

  set uploadLimit(limit: number) {
    this.#limit = limit;
    this.#upload = limit > 0 && Number.isFinite(limit) ? new Allowance(limit, limit) : undefined;
  }

  chains(): string[] {
    return this.#limit > 0 ? [...this.#served.keys()] : [];
  }

  getter(chain: string): Getter | undefined {
    return this.#limit > 0 ? this.#served.get(chain) : undefined;
  }

  /** Returns the function that stops serving. */
  serve(chain: string, get: Getter): () => void {
    this.#served.set(chain, get);
    return () => {
      if (this.#served.get(chain) === get) this.#served.delete(chain);
    };
  }

  /** Waits until `bytes` fit the upload limit. */
  async charge(bytes: number): Promise<void> {
    const wait = this.#upload?.debtMs() ?? 0;
    this.#upload?.spend(bytes);
    this.bytesServed += bytes;
    if (wait) await pause(wait);
  }

  async #answerOf(chain: string, kind: RequestKind, params: Uint8Array, link: PeerLink): Promise<Uint8Array> {
    const get = this.getter(chain);
    if (!get) throw unavailable('chain-not-served', 'It does not serve that chain.');
    link.follows.add(chain);
    this.#requireRoom();
    const key = `${kind} ${upperHex(params.length > 64 ? sha256(params) : params)} ${params.length} ${chain}`;
    return this.#flights.join(key, () => encodedAnswer(get, kind, params));
  }

  async answer({ chain, kind, params }: Frame<'request'>, link: PeerLink): Promise<Uint8Array> {
    const coming = isRequestKind(kind)
      ? this.#answerOf(chain, kind, params, link)
      : this.others.get(kind)?.(params, link);
    if (!coming) throw unavailable('request-unsupported', 'It does not know that kind of request.');
    try {
      const reply = await coming;
      this.#requireRoom();
      await this.charge(reply.length);
      this.#report(kind, reply.length, 'ok');
      return reply;
    } catch (error) {
      this.#report(kind, 0, error instanceof VerdictError ? error.failure.reason : 'peer-failed');
      throw error;
    }
  }

  #requireRoom(): void {
    if (this.#limit > 0 && (this.#upload?.debtMs() ?? 0) <= MAX_UPLOAD_WAIT_MS) return;
    throw unavailable('upload-limit', 'It has reached its upload limit.');
  }

  #report(kind: string, bytes: number, outcome: string): void {
    this.#events.emit('peer.served', 'debug', `Answered a peer's ${kind} request: ${outcome}.`, {
      kind,
      bytes,
      outcome,
    });
  }
}

/** What one run of a claim heard from the bridge's nodes. */
import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { NO_BYTES } from '../../core/bytes.ts';
import { withoutAddresses } from '../../core/cometbft/codec.ts';
import { msFromNanos } from '../../core/cometbft/time.ts';
import { failureOf, unavailable } from '../../core/verdict.ts';
import { answerPath } from '../../node/client/sources/paths.ts';
import {
  type Getter,
  LACKS,
  type Params,
  type Reply,
  type RequestKind,
  type Source,
  type SourceStatus,
} from '../../node/client/sources/source.ts';
import { encodeParams } from '../../node/client/sources/wire.ts';
import { Transcript } from '../../node/services/archive/transcript.ts';
import { MAX_PROOF_ANSWERS, MAX_PROOF_BYTES, type ProofLine } from '../../node/services/bridge-client/protocol.ts';
import { stateCid } from '../rebuild.ts';
import type { ServedChain } from '../served-chain.ts';

export interface HeardLine extends ProofLine {
  readonly chainId: string;
  /** Equal for equal answers to one request. */
  readonly digest: string;
}

export const digestOf = (...parts: (string | Uint8Array)[]): string =>
  parts
    .reduce((hash, part) => hash.update(part), createHash('sha256'))
    .digest()
    .toString('base64url', 0, 12);

export class Hearing {
  /** The time of the newest header heard. By it the tip is fresh, which is when a claim reads the most. */
  time = 0;
  /** While this is set, answers are passed on and not kept. */
  aside = false;
  /** Whether every request had its answer, and none is about the newest blocks. */
  settled = true;
  readonly #tips: Map<string, Promise<SourceStatus>>;
  readonly #chains = new Map<string, { readonly answers: Transcript; readonly lacks: ProofLine[] }>();
  readonly #room = { answers: MAX_PROOF_ANSWERS, bytes: MAX_PROOF_BYTES };

  /** A chain's tip stays the same throughout: the one in `tips`, or else the first that is heard. */
  constructor(tips: readonly SourceStatus[] = []) {
    this.#tips = new Map(tips.map((status) => [status.chainId, Promise.resolve(status)]));
  }

  source(chain: ServedChain): Source {
    const get: Getter = async <K extends RequestKind>(kind: K, params: Params<K>) => {
      if (kind !== 'statePath') return this.#hear(chain, kind, params);
      // A path's blocks are filed one by one, as any client will look for them.
      const path = params as Params<'statePath'>;
      return answerPath((cid) => get('ipld', { cid: cid.bytes }), stateCid(path.root), path) as Promise<Reply<K>>;
    };
    return { name: `chain ${chain.id}`, get };
  }

  lines(): HeardLine[] {
    return [...this.#chains].flatMap(([chainId, { answers, lacks }]) =>
      [...lacks, ...answers.lines().map((line) => ({ ...line, lack: '' }))].map((line) => ({
        ...line,
        chainId,
        digest: digestOf(`${chainId} ${line.kind} ${line.lack} `, line.params, line.kind === 'ipld' ? '' : line.reply),
      })),
    );
  }

  #tipOf({ id, upstream }: ServedChain): Promise<SourceStatus> {
    const tip = this.#tips.get(id) ?? upstream.get('status', {});
    this.#tips.set(id, tip);
    return tip;
  }

  async #hear<K extends RequestKind>(chain: ServedChain, kind: K, params: Params<K>): Promise<Reply<K>> {
    const { height, from = height, count = 1 } = params as { height?: number; from?: number; count?: number };
    const ofTip = kind === 'status' || kind === 'findByAddress' || (from !== undefined && from + count > chain.tip);
    const full = this.#room.answers <= 0 || this.#room.bytes <= 0;
    if (ofTip || full) this.settled = false;
    if (full) throw unavailable('reply-too-large', 'The proof is full.');
    // Cached answers come at once, and would let one proof keep the thread.
    await setImmediate();
    const heard = this.#chains.get(chain.id) ?? { answers: new Transcript(), lacks: [] };
    this.#chains.set(chain.id, heard);
    try {
      const reply = (await (kind === 'status' ? this.#tipOf(chain) : chain.upstream.get(kind, params))) as Reply<K>;
      const kept = kind === 'signedHeaders' ? (this.#noted(reply as Reply<'signedHeaders'>) as Reply<K>) : reply;
      if (this.aside) return reply;
      const before = heard.answers.bytes;
      heard.answers.add({ kind, params, reply: kept });
      this.#room.answers -= count;
      this.#room.bytes -= heard.answers.bytes - before;
      return reply;
    } catch (error) {
      const { reason: lack } = failureOf(error);
      this.settled = false;
      this.#room.answers--;
      // What is not there yet may be by the time that the client asks.
      if (LACKS.has(lack) && lack !== 'height-not-reached' && (from === undefined || !ofTip) && !this.aside) {
        const filedAs = kind === 'ipld' ? (params as Params<'ipld'>).cid : encodeParams(kind, params);
        heard.lacks.push({ kind, params: filedAs, reply: NO_BYTES, lack });
      }
      throw error;
    }
  }

  #noted(headers: Reply<'signedHeaders'>): Reply<'signedHeaders'> {
    this.time = Math.max(this.time, ...headers.map(({ header }) => msFromNanos(header.time)));
    return headers.map(({ header, commit }) => ({ header, commit: withoutAddresses(commit) }));
  }
}
